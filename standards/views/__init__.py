"""Shows the pages of standards and their certificates.

The pages of intermediate checks are in `standards.checks.views`.
"""
