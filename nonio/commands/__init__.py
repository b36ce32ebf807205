"""Holds the subcommands of `nonio`, and the helpers that they share.

A command takes the parsed options and prints its result. It leaves the work to other packages.
"""
