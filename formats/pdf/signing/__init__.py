"""Handles signing keys, and makes and checks PAdES signatures and their timestamps.

pyHanko is slow to load, so import these modules only where they are needed.
"""

import warnings

# pyHanko imports a DSA class that cryptography has deprecated. Nonio uses no DSA.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")

SHEET, RECORD, DCC = "sheet.json", "certificate.json", "dcc.xml"
"""These are the file names of a certificate's attachments."""
