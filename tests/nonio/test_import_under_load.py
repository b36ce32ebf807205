"""Others can save while an import runs on SQLite, which takes one writer at a time."""

from concurrent.futures import ThreadPoolExecutor

import urllib3

from tests.support.processes import environment, served, wait_for
from tests.support.running import RunningLab


def test_a_save_gets_its_turn_in_the_midst_of_an_import(tmp_path):
    table = "Name\n" + "".join(f"Imported {number}\n" for number in range(500))
    with served("serve", env=(env := environment(tmp_path))) as site, ThreadPoolExecutor() as pool:
        lab = RunningLab(site, env)
        reply = pool.submit(
            urllib3.request,
            "POST",
            f"{site.url}/api/v1/customers/import/",
            fields={"file": ("list.csv", table)},
            headers={"Authorization": f"Bearer {lab.manager}", "Idempotency-Key": "list"},
            timeout=300,
        )
        wait_for(lambda: len(lab.api("customers/?page_size=2")["results"]) == 2, "the first rows")
        between = lab.api("customers/", {"name": "Meanwhile"})["id"]
        assert reply.result().json()["saved"]
        assert 2 < between < lab.api("customers/", {"name": "Afterwards"})["id"] - 1
