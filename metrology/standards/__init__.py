"""Computes with reference standards, without a database.

Their specifications, the reading of their certificates and their drift belong here.
"""
