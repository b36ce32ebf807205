"""Signing keys, and PAdES signatures. pyHanko is slow to load, so import these late."""

import warnings

# pyHanko imports a DSA class that cryptography has deprecated. Nonio uses no DSA.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")

SHEET, RECORD, DCC = "sheet.json", "certificate.json", "dcc.xml"
"""The attachments of a certificate."""
