"""Runs the published examples, and writes the report of `nonio validate`."""
