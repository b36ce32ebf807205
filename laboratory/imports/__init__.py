"""This package imports records from a lab's existing spreadsheets.

Columns are matched to fields and every row is tried first. If that finds a problem, nothing is
saved. Each app describes its own records with an `Importer`.
"""
