"""This package holds the template tags and filters that the pages of every app use.

The settings make them built-ins, so no template has to load them.
"""
