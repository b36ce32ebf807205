"""Gets the cells out of XLSX, XLS and ODS files, as text.

Each format has its own module. Call `sheets.sheets_of`, which picks one and limits the size.
"""
