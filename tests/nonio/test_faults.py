"""One lab on PostgreSQL, Redis and Celery goes through each fault in turn."""

import json
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta

import psycopg
import pytest
import redis

from tests.support.listeners import smtp_server
from tests.support.processes import environment, nonio, pdf_text, served, wait_for
from tests.support.running import SERVICES, RunningLab, production, shell

BEING_MADE = "SELECT count(*) FROM certificates_certificate WHERE sha256 = ''"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("production")
    with (
        smtp_server() as inbox,
        production(
            folder, NONIO_SWEEP_SECONDS="2", NONIO_SMTP_URL=f"smtp://127.0.0.1:{inbox.port}"
        ) as lab,
    ):
        lab.unwell = json.loads(lab.site.request("/health/")[1])
        lab.folder, lab.inbox = folder, inbox
        lab.worker, lab.beat = lab.start("worker"), lab.start("beat")
        lab.outside = lab.start("slow-worker", "--queues=outside", "--concurrency=1")
        yield lab


def health(lab):
    return json.loads(lab.site.request("/health/")[1])


def while_a_pdf_is_made(lab, connect):
    lab.approve(lab.submit())
    with closing(connect()) as database:
        deadline = time.monotonic() + 120
        while not database.execute(BEING_MADE).fetchone()[0]:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def connection_to(lab):
    return lambda: psycopg.connect(lab.database.url, autocommit=True)


def test_a_worker_killed_in_mid_task(running):
    while_a_pdf_is_made(running, connection_to(running))
    running.worker.kill()
    assert running.api("certificates/")["results"] == []
    running.worker.start()
    (certificate,) = running.assert_sound()
    document = running.site.request(
        f"/api/v1/certificates/{certificate['id']}/pdf/", running.manager
    )[1]
    assert "39.995 −0.001 0.020 2.00" in pdf_text(document)


def test_redis_stopped_and_emptied(running):
    first, second = running.submit(), running.submit()
    running.approval(second)
    running.worker.stop()
    running.approve(first)  # its message is lost with Redis
    running.broker.kill()
    running.approve(second)  # and this one is never queued
    assert health(running)["broker"] == "unavailable"
    running.broker.start()
    running.worker.start()
    running.assert_sound()


def test_redis_that_accepts_connections_and_never_answers(running):
    approval = running.approval(running.submit())
    running.broker.popen.send_signal(signal.SIGSTOP)
    try:  # the client gives up on a request that hangs
        assert running.site.request(*approval)[0] == 200
        assert health(running)["broker"] == "unavailable"
    finally:
        running.broker.popen.send_signal(signal.SIGCONT)
    running.assert_sound()


def test_postgresql_restarted(running):
    while_a_pdf_is_made(running, connection_to(running))
    running.database.stop(signal.SIGQUIT)  # without a clean shutdown
    assert (running.site.request("/health/")[0], health(running)["database"]) == (
        503,
        "unavailable",
    )
    running.database.start()
    wait_for(
        lambda: all(
            running.site.request("/api/v1/jobs/", running.manager)[0] == 200
            for _thread in range(16)
        ),
        "PostgreSQL",
    )
    running.assert_sound()


def test_storage_that_cannot_be_written(running):
    folder = running.folder / "files" / "certificates"
    folder.mkdir(exist_ok=True)
    aside = folder.rename(folder.with_name("aside"))
    folder.touch()  # permissions would not stop root
    running.approve(url := running.submit())
    assert (
        "Not a directory"
        in wait_for(lambda: running.api(url)["task"]["failure"], "the failure")["message"]
    )
    folder.unlink()
    aside.rename(folder)
    running.site.request(f"/api/v1/{url}retry/", running.manager, {})
    running.assert_sound()


def test_a_task_delivered_twice(running):
    approval = running.approval(running.submit())
    running.worker.stop()
    running.site.request(*approval)
    with redis.Redis.from_url(running.broker.url) as queue:
        messages = queue.lrange("prompt", 0, -1)
        assert messages
        queue.lpush("prompt", *messages, *messages)
    running.worker.start()
    certificates = running.assert_sound()
    assert (
        len(list(running.folder.glob(f"files/certificates/*/{certificates[-1]['number']}*"))) == 1
    )


def test_an_edit_racing_an_approval(running):
    for delay in (0, 0.3, 2):
        approval = running.approval(url := running.submit())

        def edit(url=url, delay=delay):
            time.sleep(delay)
            running.site.request(f"/api/v1/{url}return/", running.manager, {"comment": "Mine"})
            return running.site.request(
                f"/api/v1/{url}", running.manager, {"draft": {"remarks": "Edited"}}, "PATCH"
            )[0]

        with ThreadPoolExecutor(2) as pool:
            edited, approved = pool.submit(edit), running.site.request(*approval)[0]
        assert sorted([edited.result(), approved]) == [200, 409]
        assert ("remarks" in running.api(url)["draft"]) == (approved == 409)
    running.assert_sound()


def test_twenty_approvals_at_once_with_a_backup_in_their_midst(running, tmp_path):
    before = len(running.api("certificates/")["results"])
    approvals = [running.approval(url) for url in [running.submit() for _one in range(20)]]
    with ThreadPoolExecutor(22) as pool:  # two are sent twice
        statuses = sorted(
            pool.map(lambda approval: running.site.request(*approval)[0], approvals + approvals[:2])
        )
    assert statuses == [200] * 20 + [409] * 2
    subprocess.run(nonio("backup", tmp_path / "backup"), env=running.env, check=True)
    assert len(running.assert_sound()) == before + 20
    assert b"is whole" in subprocess.check_output(
        nonio("restore", tmp_path / "backup"), env=environment(tmp_path / "restored")
    )


def test_beat_sends_a_digest_once_even_after_a_restart(running):
    customer = running.api("customers/", {"name": "Due", "email": "due@example.org"})["id"]
    due = {
        "serial_number": "DUE-1",
        "interval": 12,
        "calibrated_on": str(date.today() - timedelta(360)),
    }
    running.api("instruments/", running.item | due | {"customer": customer})
    assert "DUE-1" in wait_for(lambda: running.inbox.messages, "the digest")[0].get_content()
    running.beat.kill()
    running.beat.start()
    running.beat.wait_until(
        lambda: "beat: Starting" in running.beat.output or health(running)["scheduler"] == "ok",
        "beat",
    )
    shell("from portal.tasks import digests; digests()", running.env)
    assert (len(running.api("mail/")["results"]), len(running.inbox.messages)) == (1, 1)


def test_health_and_logs(running):
    assert running.unwell == {
        "status": "unavailable",
        "database": "ok",
        "broker": "ok",
        "workers": "none for prompt, slow, outside",
        "scheduler": "unavailable",
    }
    first = f"calibrations/{running.api('calibrations/')['results'][0]['id']}/"
    assert running.api(first)["submission"]["monte_carlo"] is None  # nothing has waited for it
    slow = running.start("slow-worker", "--concurrency=1")
    slow.wait_until(
        lambda: (
            running.site.request("/health/")[0] == 200 and "calibration.simulate" in slow.output
        ),
        "the trials",
    )
    lines = [
        json.loads(line)
        for line in running.site.process.output.splitlines()
        if line.startswith("{")
    ]
    assert any(line.get("status") == 201 and line["user"] and line["request_id"] for line in lines)
    assert running.manager not in running.site.process.output
    assert all(
        {"DATABASE_URL", "REDIS_URL"} <= set(SERVICES[name]["environment"])
        for name in ("web", "worker", "beat")
    )


def test_an_embedded_lab_killed_in_mid_task(tmp_path):
    with served("serve", env=(env := environment(tmp_path))) as site:
        lab = RunningLab(site, env)
        while_a_pdf_is_made(lab, lambda: sqlite3.connect(tmp_path / "nonio.sqlite3", timeout=30))
        site.process.kill()
        with closing(sqlite3.connect(tmp_path / "nonio.sqlite3")) as database:
            assert database.execute(BEING_MADE).fetchone() == (1,)
        site.process.start()
        site.process.wait_until(site.is_up, "Nonio")
        assert len(lab.assert_sound()) == 1
        assert health(lab)["status"] == "ok"
