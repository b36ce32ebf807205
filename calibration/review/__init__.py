"""A calibration from its submission to its approval, and what a reviewer is shown."""
