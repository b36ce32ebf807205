"""This package shows what several certificates say together.

That is an instrument's history over time, and a certificate's chain of traceability.
"""
