"""Follows a customer's instruments from their request or receipt to their return.

A job has one item for each instrument. Its records, services, pages, API and printed papers are all
here.
"""
