"""A real worker stops a task that runs too long or takes too much memory, and goes on."""

import sqlite3
import sys
from contextlib import closing

from tests.support import processes
from tests.support.processes import Process, environment

WORKER = """
import time, django
django.setup()
from django.core.management import call_command
from laboratory import background
from nonio.cli import main
call_command("migrate", verbosity=0)
works = (lambda _: time.sleep(600), lambda _: bytearray(2 * 10**9) and None, lambda _: None)
for number, work in enumerate(works):
    background.task(f"test.{number}", attempts=1)(work)
    background.request(f"test.{number}", 0)
main(["worker", "--concurrency=1"])
"""


def test_each_limit_is_named_as_the_cause(tmp_path):
    limits = {"NONIO_TASK_SECONDS": "2", "NONIO_TASK_MEGABYTES": "1500"}
    with processes.redis() as broker:
        env = environment(
            tmp_path, REDIS_URL=broker.url, DJANGO_SETTINGS_MODULE="nonio.settings", **limits
        )
        with Process([sys.executable, "-c", WORKER], env=env) as worker:
            worker.wait_until(lambda: "test.2(0) ran" in worker.output, "the last task")
    with closing(sqlite3.connect(tmp_path / "nonio.sqlite3")) as database:
        rows = database.execute("SELECT state, failure ->> 'code' FROM laboratory_task ORDER BY id")
        assert rows.fetchall() == [
            ("failed", "time_limit"),
            ("failed", "memory_limit"),
            ("done", None),
        ]
