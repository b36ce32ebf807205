"""Runs the published examples, and writes the report of `nonio validate`.

The examples are in `metrology.published`. Only the one that checks a printed table and its DCC is
here, since it needs this package's layout.
"""
