"""Units, and the physical formulas and tables that more than one method can use."""
