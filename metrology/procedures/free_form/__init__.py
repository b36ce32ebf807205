"""The procedure `model`: a budget for any expression, with no instrument or standards."""
