"""Issues, amends and withdraws certificates, and draws their PDFs."""
