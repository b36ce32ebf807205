"""Follows standards and instruments over the years.

Trends, calibration intervals, control charts and the impact of a change belong here.
"""
