"""Fifty people at once for two minutes, on PostgreSQL, Redis and Celery.

    .venv/bin/python benchmarks/load.py

Forty technicians type a reading every 2 to 4 s, as their pages save it, and submit each sheet after
a dozen. Ten reviewers approve what comes. Exit status 1 on any error, or any reading that is lost.
"""

import json
import random
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Empty, Queue
from typing import Any
from urllib.parse import urlencode

import labs
import urllib3

from tests.support.running import PASSWORD, production, shell

TECHNICIANS, REVIEWERS, SECONDS = 40, 10, 120
PEOPLE = f"""
import json, sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
from labs import headers_of
from laboratory import models
from laboratory.people import services
manager, found = models.User.objects.get(username="m"), []
for n, role in enumerate(["technician"] * {TECHNICIANS} + ["reviewer"] * {REVIEWERS}):
    own = dict(username=f"p{{n}}", full_name=f"P{{n}}", role=role, authorised_for=["*"])
    person = services.add_person(manager, password="{PASSWORD}", **own)
    found.append([headers_of(person.username), services.create_token(person, "Load")])
print(json.dumps(found))
"""


def run(lab: Any) -> None:
    people, pool = (
        json.loads(shell(PEOPLE, lab.env)),
        urllib3.PoolManager(maxsize=50, retries=False),
    )
    typed: dict[int, dict[tuple[int, str], str]] = {}
    submitted: Queue[int] = Queue()
    waits, end = [], time.monotonic() + SECONDS

    def page(headers: dict[str, str], path: str, form: dict[str, Any] | None = None) -> Any:
        kind = {"Content-Type": "application/x-www-form-urlencoded"}
        reply = pool.request(
            "POST" if form else "GET",
            lab.site.url + path,
            body=form and urlencode(form),
            headers=headers | kind,
        )
        assert reply.status in (200, 302) and "login" not in reply.headers.get("Location", ""), (
            path,
            reply.status,
        )
        return reply

    def technician(number: int, headers: dict[str, str], token: str) -> None:
        chance = random.Random(number)
        while time.monotonic() < end:
            time.sleep(chance.uniform(0, 10))
            opened = lab.site.api(
                "calibrations/", token, {"instrument": lab.instrument, "draft": lab.draft}
            )
            pk, form = opened["id"], labs.as_form(opened["draft"], opened["revision"])
            page(headers, f"/calibrations/{pk}/")
            for cell in range(12):
                time.sleep(chance.uniform(2, 4))
                path = f"readings.cycles.{cell % 6}.{'up_1' if cell < 6 else 'down_1'}"
                typed.setdefault(pk, {})[cell % 6, path.rpartition(".")[2]] = form[path] = (
                    f"{form[path]}{chance.randrange(10)}"
                )
                start = time.perf_counter()
                form["revision"] = page(headers, f"/calibrations/{pk}/live/", form).json()[
                    "revision"
                ]
                waits.append(time.perf_counter() - start)
                if time.monotonic() > end:
                    return
            page(headers, f"/calibrations/{pk}/", form | {"then": "submit"})
            submitted.put(pk)

    def reviewer(_number: int, headers: dict[str, str], _token: str) -> None:
        while time.monotonic() < end or not submitted.empty():
            try:
                pk = submitted.get(timeout=5)
            except Empty:
                page(headers, "/review/")
                continue
            signed = lab.approval(f"calibrations/{pk}/")[2]
            page(headers, f"/calibrations/{pk}/")
            page(headers, f"/calibrations/{pk}/review/", signed | {"outcome": "approve"})

    with ThreadPoolExecutor(len(people)) as threads:
        for work in [
            threads.submit(technician if n < TECHNICIANS else reviewer, n, *each)
            for n, each in enumerate(people)
        ]:
            work.result()
    for pk, cells in typed.items():
        stored = lab.api(f"calibrations/{pk}/")
        rows = (stored["submission"]["sheet"] if stored["submission"] else stored["draft"])[
            "readings"
        ]["cycles"]
        assert all(rows[row][column] == text for (row, column), text in cells.items()), pk
    print(
        f"{len(waits)} readings, none lost, "
        f"and {len(lab.assert_sound())} certificates, with no error"
    )
    print(
        f"A save: median {statistics.median(waits):.2f} s, "
        f"95th percentile {statistics.quantiles(waits, n=20)[-1]:.2f} s"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, production(folder) as running:
        running.start("worker"), running.start("beat")
        run(running)
