"""Lets `python -m nonio` run the command."""

from nonio.cli import main

raise SystemExit(main())
