"""Keeps the intermediate checks of standards between their calibrations.

The services, pages and API of check plans, results and control charts belong here.
"""
