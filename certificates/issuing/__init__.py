"""This package issues, amends and withdraws certificates.

It also fixes what each one prints, draws its PDF and label, and serves them.
"""
