"""Holds the parts that several procedures are written with.

They cover ambient conditions, budgets, the choice of standards and checks on results. Nothing here
may depend on a particular method.
"""
