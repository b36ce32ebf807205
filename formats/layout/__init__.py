"""Lays results out as tables and charts, once for the terminal, the pages and the PDF.

It decides how figures are shown, and leaves their evaluation to `metrology`. Exports of lists for
spreadsheets are here too.
"""
