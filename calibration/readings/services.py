"""These services store the readings that come from a file or from a meter."""

from collections.abc import Sequence
from copy import deepcopy

from django.db import transaction

from calibration import states
from calibration.data_sheets import services as data_sheets
from calibration.models import Acquisition, Calibration, SourceFile
from calibration.readings.files import target_of
from calibration.readings.meters import MeterCell, cells
from formats.documents import merged
from formats.layout.style import Style
from formats.reading import scpi
from formats.reading.tables.readings import (
    roles_in,
)
from formats.reading.typed_documents import value_at
from laboratory.files import uploads
from laboratory.imports import column_mappings
from laboratory.models import Upload, User
from laboratory.records import Conflict
from metrology.messages import InputError, _, notice, placed, refusal
from metrology.physics.units import quantity_of
from metrology.results.rounding import plain


def import_readings(
    actor: User,
    calibration: Calibration,
    upload: Upload,
    table: str = "",
    sheet: str = "",
    revision: int | None = None,
    roles: Sequence[str] = (),
    decimal_mark: str = "",
) -> Calibration:
    """Replaces a table with a file's readings, and keeps the file.

    The old ones stay in the history.
    """
    # A workbook can take seconds to open, which others must not wait for.
    grid = target_of(calibration, table).find(uploads.read(upload), sheet)
    with transaction.atomic():
        current = states.at_the_bench(actor, calibration, revision)
        target = target_of(current, table)
        rows = target.take(grid, roles, decimal_mark).rows
        if roles:
            guessed = roles_in(grid, target.table)
            column_mappings.remember(actor, target.purpose, grid.header[1], guessed, roles)
        SourceFile.objects.create(
            calibration=current, upload=uploads.keep(actor, upload), table=target.path
        )
        draft = merged(current.draft, {target.run: {target.table.name: rows}})
        return data_sheets.store(actor, current, draft, data_sheets.IMPORTED)


def acquire(
    actor: User,
    calibration: Calibration,
    *,
    path: str,
    unit: str = "",
    setpoint: dict[str, str] | None = None,
    **raw: str,
) -> Acquisition:
    """Enters a meter's reply in the cell at `path`. An invalid reply is refused, but recorded.

    `unit` is the meter's unit, which is needed only if it is not V, A or Ω.
    """
    with placed("query"):
        scpi.check_query(raw["query"])
    with transaction.atomic():
        current = states.at_the_bench(actor, calibration)
        cell = next((each for each in cells(current, Style()) if each.path == path), None)
        if cell is None:
            raise refusal("unknown_field", _("This is not a cell that a meter can fill."), "path")
        taken = Acquisition(
            calibration=current, by_name=actor.full_name, path=path, setpoint=cell.setpoint, **raw
        )
        try:
            taken.value = _value(taken, cell, unit, setpoint)
        except InputError as error:
            taken.failure = error.problems[0].model_dump()
            taken.save()
            failure = type(error)(error.problems[0].at("reply"))
        else:
            draft = deepcopy(current.draft)
            value_at(draft, path.rpartition(".")[0])[cell.column.name] = taken.value
            taken.revision = data_sheets.store(actor, current, draft, data_sheets.ACQUIRED).revision
            taken.save()
            return taken
    raise failure


def _value(taken: Acquisition, cell: MeterCell, unit: str, setpoint: dict[str, str] | None) -> str:
    if not cell.is_empty or setpoint not in (None, cell.setpoint):
        raise Conflict(
            notice(
                "cell_taken",
                _(
                    "The reading was not stored, because its cell was filled in or its point was "
                    "changed in the meantime."
                ),
            )
        )
    if not (source := unit or scpi.BASE_UNITS.get(quantity_of(cell.unit) or "")):
        raise refusal("missing", _("Say which unit the meter replies in."))
    return plain(
        scpi.reading_of(
            taken.reply, taken.function, source, cell.unit, "frequency" in cell.setpoint
        )
    )
