"""Asks a customer whether an instrument may be adjusted, and keeps the answer."""
