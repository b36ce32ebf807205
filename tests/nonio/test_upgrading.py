"""An embedded lab is saved before it is migrated, and a later release's database is left alone."""

import sqlite3
from contextlib import closing

from nonio.backup import archive
from tests.nonio.test_backup import BACKUP, run
from tests.support.processes import environment, free_port, served


def test_a_lab_is_saved_before_its_upgrade_and_a_later_release_s_is_refused(tmp_path):
    lab, serve = tmp_path / "lab", ("serve", "--port", str(free_port()))
    assert run(lab, "restore", BACKUP)[0] == run(lab, "migrate", "laboratory", "0003")[0] == 0

    (lab / "backups").touch()  # so that no folder can be made
    status, output = run(lab, *serve)
    assert (status, "was not upgraded" in output) == (2, True)
    (lab / "backups").unlink()
    with served("serve", env=environment(lab)) as site:
        (saved,) = (lab / "backups").iterdir()
        assert str(saved) in site.process.output
    manifest = archive.checked(saved)
    assert "laboratory.columnmapping" not in manifest.tables and manifest.files

    with closing(sqlite3.connect(lab / "nonio.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) "
            "VALUES ('laboratory', '9999_later', '2030-01-01')"
        )
    for command in (serve, ("backup", tmp_path / "new"), ("migrate",)):
        status, output = run(lab, *command)
        assert (status, "A later release" in output, output.count("\n")) == (2, True, 1)
    assert list((lab / "backups").iterdir()) == [saved]
