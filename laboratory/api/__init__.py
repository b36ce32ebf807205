"""This package holds what the API of every app shares.

Authentication, paging, errors, idempotency, base views and the schema belong here.
"""
