"""This package manages who can log in, and what each person may sign.

Passwords, authenticator codes, API tokens and the independence of approvals belong here.
"""
