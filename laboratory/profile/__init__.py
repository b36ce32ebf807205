"""This package manages the settings of the lab as a whole.

Its name, accredited scope, settings of methods, signing key and first start belong here.
"""
