"""Generated requests against a live lab on PostgreSQL.

It has no workers, so no webhook that is generated here is ever delivered.
"""

import subprocess
import sys

from tests.support import processes
from tests.support.processes import ROOT, environment, nonio, served
from tests.support.running import shell

CHECKS = ",".join(
    [
        "not_a_server_error",
        *(f"{x}_conformance" for x in ("status_code", "content_type", "response_schema")),
    ]
)
TOKEN = """
from laboratory import create_token, models
print(create_token(models.User.objects.get(username="manager"), "Tests"))
"""
# Real ids, so that requests get past the 404.
CONFIGURATION = """
[parameters]
"path.id" = 1
"path.position" = 1
"path.certificate" = 1
"path.file" = 1
"""


def test_no_server_error_and_no_reply_that_departs_from_the_schema(tmp_path):
    with processes.postgresql() as database, processes.redis() as broker:
        unlimited = {f"NONIO_RATE_{name}": "1000000" for name in ("API", "LOGIN")}
        env = environment(
            tmp_path / "lab",
            DATABASE_URL=database.url,
            REDIS_URL=broker.url,
            NO_PROXY="127.0.0.1",
            NONIO_LOG_LEVEL="ERROR",
            **unlimited,
        )
        subprocess.run(
            nonio("restore", sorted(ROOT.glob("tests/frozen/*/backup.zip"))[-1]),
            env=env,
            check=True,
        )
        (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
        options = [
            "--checks",
            CHECKS,
            "--phases",
            "examples,fuzzing",
            "--max-examples",
            "10",
            "--seed",
            "1",
            "--suppress-health-check",
            "all",
            "--generation-database",
            "none",
        ]
        options += [
            "--header",
            f"Authorization: Bearer {shell(TOKEN, env).strip()}",
            "--request-timeout",
            "60",
        ]
        with served("serve", env=env) as site:
            command = [
                sys.executable,
                "-m",
                "schemathesis.cli",
                "run",
                f"{site.url}/api/v1/schema/",
                *options,
            ]
            done = subprocess.run(
                command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False
            )
            assert done.returncode == 0 and "generated" in done.stdout, (
                done.stdout[-12000:] + done.stderr
            )
