"""Reads tables from CSV files, workbooks and pasted text, as people really save them.

`grid` finds the table, `headings` and `captions` interpret the words in and around it, and
`readings` turns it into a method's table of readings.
"""
