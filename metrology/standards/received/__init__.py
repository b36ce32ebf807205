"""Turns the tables of a supplier's certificate into the results of a standard.

The files themselves are opened in `formats.reading.received`.
"""
