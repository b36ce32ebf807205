"""This package stores files, and checks them against their hash when they are read.

It also holds uploads until their preview is confirmed, and writes files that hold a secret.
"""
