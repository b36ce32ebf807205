"""This package lets a manager run `nonio validate` on the server, and keeps each report.

The published examples that it runs are not defined here.
"""
