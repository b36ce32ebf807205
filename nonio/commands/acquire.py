"""`nonio acquire`: reads a SCPI meter into an open data sheet. It changes no setting."""

import os
import re
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from typing import Any

import urllib3

from formats.reading import scpi
from metrology.messages import _, placed, refusal, say
from metrology.physics.units import quantity_of
from nonio.commands.meter import LostMeter, Meter
from nonio.commands.terminal import show

Cell = dict[str, Any]


class Lab:
    """Calls the API of a running Nonio, for one calibration."""

    def __init__(self, options: Namespace) -> None:
        token = options.token or os.environ.get("NONIO_TOKEN", "")
        if not re.fullmatch(r"[\w-]+", token, re.A):
            raise refusal("no_token", _("Give an API token, in NONIO_TOKEN or with --token."))
        if (number := re.fullmatch("(?:[Cc]-?)?([0-9]{1,18})", options.calibration)) is None:
            raise refusal("invalid", _("Name the calibration by its number, such as C-00012."))
        self._url = f"{options.url.rstrip('/')}/api/v1/calibrations/{int(number[1])}/"
        self._headers = {"Authorization": f"Bearer {token}"}

    def call(self, route: str, body: object = None) -> tuple[int, Any]:
        try:
            reply = urllib3.request(
                "POST" if body else "GET",
                self._url + route,
                json=body,
                headers=self._headers,
                redirect=False,
                retries=False,
                timeout=60,
            )
            answer = reply.json()
        except (urllib3.exceptions.HTTPError, ValueError) as error:
            template = _("Nonio does not answer at {url}: {cause}")
            raise refusal("unreachable", template, url=self._url, cause=str(error)[:200]) from None
        if "errors" in answer and answer["errors"][0]["field"] != "reply":
            raise refusal("refused", "{text}", text=answer["errors"][0]["message"])
        return reply.status, answer


def acquire(options: Namespace) -> int:
    """Reads the meter into the sheet's empty cells. The exit status is 1 if a reading failed."""
    with placed("--query"):
        query = scpi.fresh_query(options.query)
    lab = Lab(options)
    points = list(_points(lab.call("cells/")[1]["results"], options))
    if not points:
        raise refusal(
            "nothing_to_read", _("The sheet has no empty cell for a meter. Enter its points first.")
        )
    with closing(Meter(options)) as meter:
        meter.catch_up()
        show(meter.identity)
        if scpi.is_source(meter.identity):
            template = _(
                "This instrument is a source-meter, and asking it for a reading can turn on "
                "its output. Type the readings into the data sheet instead."
            )
            raise refusal("is_a_source", template)
        if query != options.query:
            template = _("{query} is sent instead, since it takes a new reading and sets nothing.")
            show(say(template, query=query))
        options = Namespace(**{"function_query": "CONF?", **vars(options), "query": query})
        try:
            return _read_points(points, meter, lab, options)
        except LostMeter as error:
            show(error.problems[0])
            return 1


def _read_points(points: list[list[Cell]], meter: Meter, lab: Lab, options: Namespace) -> int:
    status = 0
    for cells in points:
        has_failed = False
        while cells and (answer := _prompt(cells, options)) != "s":
            if answer == "q":
                return int(status or has_failed)
            has_failed = bool(cells := _read(cells, meter, lab, options))
            if has_failed and options.yes:
                return 1
        status |= has_failed
    return int(status)


def _points(cells: list[Cell], options: Namespace) -> Iterator[list[Cell]]:
    """Groups the empty cells by point. Adjacent cells of one row are read at one setting."""

    def is_wanted(cell: Cell) -> bool:
        if options.column:
            return (
                re.fullmatch(rf"{re.escape(options.column)}(_[0-9]+)?", cell["column"]) is not None
            )
        return quantity_of(cell["unit"]) in scpi.BASE_UNITS

    for _row, run in groupby(
        filter(is_wanted, cells),
        lambda cell: (cell["path"].rpartition(".")[0], cell["way"] == "across" or cell["column"]),
    ):
        if empty := [cell for cell in list(run)[: options.count] if cell["is_empty"]]:
            yield empty


def _prompt(cells: list[Cell], options: Namespace) -> str:
    show(f"{cells[0]['point']}: {cells[0]['label']}")
    try:
        return (
            ""
            if options.yes
            else input(_("Set this point, then press Enter to read it (s skips it, q quits). "))
            .strip()
            .lower()
        )
    except EOFError:
        return "q"


def _read(cells: list[Cell], meter: Meter, lab: Lab, options: Namespace) -> list[Cell]:
    """Reads one point. Gives the cells that are left when a reading fails."""
    # VAL? gives what the display shows, which a slow meter renews 2.5 times a second.
    pause = max(options.interval, 0.5 if "VAL" in options.query.upper() else 0)
    for index, cell in enumerate(cells):
        time.sleep(pause if index else 0)
        meter.catch_up()
        function = "" if options.no_function_check else meter.ask(options.function_query)
        if not function and not options.no_function_check:
            template = _(
                "Not stored. The meter did not answer {query}, so its function is unknown. Try "
                "--function-query, or check it yourself and give --no-function-check."
            )
            show(say(template, query=options.function_query))
            return cells[index:]
        reply = meter.ask(options.query)
        show(f"  {reply or '—'}")
        status, answer = lab.call(
            "acquisitions/",
            {
                **{name: cell[name] for name in ("path", "setpoint")},
                **{"identity": meter.identity, "resource": options.resource},
                **{"function": function[:200]},
                **{"query": options.query, "reply": reply, "unit": options.unit},
            },
        )
        if status != 201:
            show(say(_("Not stored. {problem}"), problem=answer["errors"][0]["message"]))
            return cells[index + (status == 409) :]
    return []
