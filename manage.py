#!/usr/bin/env python
"""Runs the `nonio` command."""

from nonio.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
