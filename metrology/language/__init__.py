"""Holds the language in which a lab defines its own calibration methods.

A method is data: columns, standards, contributions and a model, written with arithmetic
expressions. This package declares and checks that data, and makes a procedure from it.
"""
