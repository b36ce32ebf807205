"""Serves standards and their certificates over the API.

The API of their intermediate checks is in `standards.checks.api`.
"""
