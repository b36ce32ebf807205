"""Declares a method whose parts are checked to fit together.

A sheet carries a whole copy of its method, and labs exchange methods as files.
"""

from typing import Self

from pydantic import model_validator

from metrology.language.consistency import check_method
from metrology.language.definition import Definition, check_method_name
from metrology.messages import InputError, placed
from metrology.sheets.field_errors import missing


class Method(Definition):
    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        with placed("name"):
            check_method_name(self.name)
        with placed("units"):
            if not self.unit_choices:
                raise InputError(missing())
        with placed("points"):
            list(self.suggested)
        compared = self.measurand != "value"
        self.require_only({"reference": compared, "indication": compared, "model": not compared})
        check_method(self)
        return self
