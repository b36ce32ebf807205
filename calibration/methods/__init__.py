"""This package lets a lab write, try, approve and version its own methods.

The uncertainty calculator is here too. The built-in methods are in `metrology`.
"""
