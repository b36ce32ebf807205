"""This package asks a customer whether an instrument may be adjusted, and keeps the answer.

The customer's own page for answering is in `portal`.
"""
