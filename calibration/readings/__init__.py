"""This package takes readings from a file or a meter into a data sheet.

It also guards the readings that may no longer change.
"""
