"""Reads what people type, paste or upload: text, numbers, dates, tables and certificates."""
