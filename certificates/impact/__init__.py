"""What a bad standard, or an erratum, did to past certificates (ISO/IEC 17025 7.10)."""
