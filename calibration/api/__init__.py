"""This package serves calibrations, procedures and the evaluation of a sheet over the API.

The endpoints of methods, readings, consents and software validation are in their own packages.
"""
