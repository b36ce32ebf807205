"""Every change to an impact analysis: opening one, following it up, and applying errata."""
