"""Gets the cells out of XLSX, XLS and ODS files. `sheets.sheets_of` is the way in."""
