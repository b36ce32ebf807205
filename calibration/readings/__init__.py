"""Readings that come from a file or a meter, and readings that may no longer change."""
