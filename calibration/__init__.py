"""This app takes calibrations from an empty data sheet to an approval.

A calibration goes from draft to submitted, approved and issued. The lab's own methods and the
validation of the software also belong here.
"""

from metrology.aliases import exported

_API = {
    "data_sheets.services": ("open_calibration", "patch_draft"),
    "review.services": ("approve", "cancel", "return_to_bench", "submit"),
}
__all__ = [name for names in _API.values() for name in names]
__getattr__ = exported(__name__, _API)
