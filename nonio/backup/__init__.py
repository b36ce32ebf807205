"""Backs up a whole lab into one file, and restores it.

`taking` and `restoring` do the work, `archive` handles the file, and `tables` converts the rows.
The format is described in docs/how-to/running.md.
"""
