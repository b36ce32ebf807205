"""Writes, signs and verifies the PDF of a certificate.

`rendering` turns HTML into PDF/A-3, and `signing` signs it. `verification` checks a certificate
from the file alone, and uses `page_check` for what its pages show.
"""
