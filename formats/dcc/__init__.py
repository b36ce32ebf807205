"""Writes and checks digital calibration certificates (DCCs), in PTB's XML format.

The DCCs that other laboratories send are read in `formats.reading.received`.
"""
