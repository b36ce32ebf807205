"""Turns a measurement model into results: points, rounding, conformity, scope and warnings.

A rule that holds for the results of every method belongs here.
"""
