"""The sheet: the self-contained document from which a result is computed.

Its declared fields, its tables of readings and the checks on them belong here.
"""
