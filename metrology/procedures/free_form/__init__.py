"""Evaluates the free-form procedure `model`, which is an uncertainty budget for any expression.

Its sheet states the inputs directly, and has no instrument or standards.
"""
