"""A calibration while its readings are entered: the draft, and the sheet that is made from it."""
