"""What each release left in tests/frozen still restores, evaluates, verifies and holds."""

import json
import subprocess
import zipfile

import pytest

from nonio.cli import main
from tests.support import processes
from tests.support.processes import ROOT, environment, nonio
from tests.support.running import shell
from tests.support.sheets import assert_matches, evaluated

RELEASES = sorted((ROOT / "tests" / "frozen").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
OPEN_ALL = """
from django.test import Client
from calibration.models import Calibration
from certificates.models import Analysis, Certificate
from instruments.jobs.models import Job
from instruments.services import register_customer
from laboratory.models import User
from standards.models import Standard
browser, manager = Client(HTTP_HOST="localhost"), User.objects.get(username="manager")
browser.force_login(manager, "django.contrib.auth.backends.ModelBackend")
kinds = (Calibration, Certificate, Analysis, Job, Standard)
records = [record for kind in kinds for record in kind.objects.all()]
print({browser.get(r.get_absolute_url()).status_code for r in records})
print(register_customer(manager, name="New").pk)
"""


def contents(backup):
    """Its files, and its rows by the names of their fields."""
    with zipfile.ZipFile(backup) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        rows = {
            table: [
                dict(zip(names, json.loads(line), strict=True))
                for line in archive.open(f"records/{table}.jsonl")
            ]
            for table, names in manifest["tables"].items()
        }
        return rows, {
            name: archive.read(name)
            for name in archive.namelist()
            if name.startswith(("files/", "secret"))
        }


def assert_restores(release, env, folder):
    assert b"is whole" in subprocess.check_output(nonio("restore", release / "backup.zip"), env=env)
    subprocess.run(nonio("backup", folder / "again.zip"), env=env, check=True)
    (old_rows, old_files), (rows, files) = (
        contents(release / "backup.zip"),
        contents(folder / "again.zip"),
    )
    assert files == old_files and {pdf.read_bytes() for pdf in release.glob("*.pdf")} <= set(
        files.values()
    )
    for table, old in old_rows.items():
        kept = [{name: row[name] for name in old[0]} for row in rows[table]] if old else []
        assert sorted(kept, key=lambda row: str(next(iter(row.values())))) == sorted(
            old, key=lambda row: str(next(iter(row.values())))
        ), table
    assert shell(OPEN_ALL, env).split() == ["{200}", "3"]


@each_release
def test_its_backup_restores_whole_on_sqlite(release, tmp_path):
    assert_restores(release, environment(tmp_path / "lab"), tmp_path)


@each_release
def test_its_backup_restores_whole_on_postgresql(release, tmp_path):
    with processes.postgresql() as database:
        env = environment(tmp_path / "lab", DATABASE_URL=database.url)
        subprocess.run(nonio("migrate", "-v0"), env=env, check=True)  # as a first start does
        assert_restores(release, env, tmp_path)


@each_release
def test_its_pdfs_verify_and_its_sheets_evaluate(release):
    assert [main(["verify", str(pdf)]) for pdf in release.glob("*.pdf")] == [0] * 6
    for pdf in release.glob("*.pdf"):
        points = evaluated(json.loads(pdf.with_suffix(".json").read_text())).points
        if (ROOT / "tests/metrology/procedures/expected" / f"{pdf.stem}.json").exists():
            assert_matches(points, pdf.stem)
        assert points


def losses(old, new, path=""):
    """What a program that was written against the old schema would miss."""
    if isinstance(old, dict) and isinstance(new, dict):
        loose = (
            {"maximum", "format"} if old.get("type") == "integer" else set()
        )  # the database's own
        for key in old.keys() - (
            {"description", "summary", "title", "required", "x-spec-enum-id", *loose}
            if not path.endswith("/properties")
            else set()
        ):
            yield from (
                losses(old[key], new[key], f"{path}/{key}") if key in new else [f"{path}/{key}"]
            )
        before, now = (
            set(r) if isinstance(r := each.get("required"), list) else {r} - {None, False}
            for each in (old, new)
        )
        is_sent = "Request" in path or "/parameters" in path
        yield from (
            f"{path}/required/{name}" for name in (now - before if is_sent else before - now)
        )
    elif isinstance(old, list) and isinstance(new, list):
        yield from (
            f"{path}/{each}" for each in old if all(any(losses(each, other, path)) for other in new)
        )
    elif old != new:
        yield path


@each_release
@pytest.mark.django_db
def test_its_api_still_holds(release, client):
    old, new = (
        json.loads((release / "openapi.json").read_text()),
        client.get("/api/v1/schema/").json(),
    )
    assert list(losses(old, new)) == []
    new["components"]["schemas"]["CustomerRequest"]["required"].append("phone")
    del new["paths"]["/api/v1/jobs/"]["post"]
    assert len(list(losses(old, new))) == 2
