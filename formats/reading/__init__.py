"""Reads what people type, paste or upload: text, numbers, dates, tables and certificates.

Numbers keep their digits, and input that cannot be read is refused with an InputError.
"""
