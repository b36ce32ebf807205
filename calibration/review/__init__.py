"""This package takes a calibration from its submission to its approval.

It also prepares what a reviewer is shown: results, advice, and changes to the records since.
"""
