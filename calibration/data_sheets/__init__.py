"""This package handles a calibration while its readings are being entered.

The draft is what the technician typed. Together with the lab's records it is assembled into a
sheet, which `metrology` evaluates.
"""
