"""Writes, signs and verifies the PDF of a certificate."""
