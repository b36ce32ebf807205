"""Lays results out as tables and charts, once for the terminal, the pages and the PDF."""
