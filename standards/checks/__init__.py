"""Intermediate checks of a standard between its calibrations, and their control charts."""
