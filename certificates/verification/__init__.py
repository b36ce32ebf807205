"""This package checks that certificates are genuine and intact.

Anyone can check one on its public page, and `nonio audit` checks all that are stored.
"""
