"""These services make every change to an impact analysis.

`opening` opens one, `follow_up` computes it and acts on it, and `errata` runs after an upgrade.
"""
