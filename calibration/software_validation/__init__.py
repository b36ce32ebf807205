"""Lets a manager run `nonio validate` on the server, and keeps each report."""
