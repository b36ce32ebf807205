"""This package finds what a fault did to past certificates (ISO/IEC 17025 7.10).

The fault may be in a standard, a method, the scope or the software. An impact analysis recomputes
the certificates, and a manager then amends them, notifies customers and records a decision.
"""
