"""Real servers on free loopback ports. Each is ended by its own process id."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def slow():
    """Leaves the test out of `scripts/test --quick`."""
    if os.environ.get("NONIO_TEST_QUICK"):
        pytest.skip("this is a quick run")


def program(*names, search=()):
    """A missing service skips the test on a user's machine, and fails it in CI."""
    slow()
    path = os.pathsep.join([*map(str, search), os.environ.get("PATH", "")])
    for name in names:
        if found := shutil.which(name, path=path):
            return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, seconds=120):
    """Asks less and less often, since each question takes time from the work that it waits for."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause := min(1.5 * pause, 0.6))
    return result


class Process:
    def __init__(self, command, stop=signal.SIGTERM, **options):
        self._command, self._stop, self._options = command, stop, options
        self._log = None
        self.start()

    def start(self):
        """Also after it has been stopped."""
        if self._log:
            self._log.unlink()
        handle, name = tempfile.mkstemp(suffix=".log")
        self._log = Path(name)
        self.popen = subprocess.Popen(
            list(map(str, self._command)),
            stdin=subprocess.DEVNULL,
            stdout=handle,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            **self._options,
        )
        os.close(handle)

    @property
    def output(self):
        return self._log.read_text()

    def wait_until(self, ready, what):
        def check():
            assert self.popen.poll() is None, f"{what} ended:\n{self.output}"
            return ready()

        return wait_for(check, what)

    def kill(self):
        """As a power cut would, with its children."""
        os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()

    def __enter__(self):
        return self

    def stop(self, how=None):
        self.popen.send_signal(how or self._stop)
        try:
            self.popen.wait(20)
        except subprocess.TimeoutExpired:
            self.kill()

    def __exit__(self, failure, *_details):
        self.stop()
        if failure:
            print(self.output)
        self._log.unlink()


@contextmanager
def postgresql():
    """Yields a server with the user and the database `nonio`."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    programs = Path(program("initdb", search=debian)).resolve().parent
    # PostgreSQL refuses to run as root.
    options = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="nonio-postgresql-") as folder:
        if options:
            shutil.chown(folder, "nobody")
        initdb = ["-D", folder, "-U", "nonio", "-A", "trust", "-E", "UTF8", "--locale=C", "-N"]
        subprocess.run([programs / "initdb", *initdb], check=True, capture_output=True, **options)
        port = free_port()
        command = [
            programs / "postgres",
            "-D",
            folder,
            "-h",
            "127.0.0.1",
            "-p",
            port,
            "-k",
            "",
            "-F",
        ]
        with Process(command, stop=signal.SIGINT, **options) as server:
            server.wait_until(lambda: "ready to accept" in server.output, "PostgreSQL")
            address = ["-h", "127.0.0.1", "-p", str(port), "-U", "nonio"]
            subprocess.run([programs / "createdb", *address, "nonio"], check=True)
            server.port, server.url = port, f"postgres://nonio@127.0.0.1:{port}/nonio"
            yield server


@contextmanager
def redis():
    port = free_port()
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with Process(command, cwd=tempfile.gettempdir()) as server:
        server.wait_until(lambda: "Ready to accept" in server.output, "Redis")
        server.port, server.url = port, f"redis://127.0.0.1:{port}/0"
        yield server


def environment(data_dir, **extra):
    """As a user's: without the tests' settings or database."""
    slow()
    dropped = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if name not in dropped}
    return kept | {"NONIO_DATA_DIR": str(data_dir), "PYTHONPATH": str(ROOT)} | extra


def nonio(*arguments):
    return [sys.executable, "-m", "nonio", *arguments]


class Site:
    """A client of a running lab."""

    _opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def __init__(self, port, process):
        self.url, self.process = f"http://127.0.0.1:{port}", process

    def request(self, path, token=None, body=None, method=None):
        headers = {"Content-Type": "application/json"}
        headers |= {"Authorization": f"Bearer {token}"} if token else {}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            with self._opener.open(request, timeout=60) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read()

    def api(self, path, token, body=None, method=None):
        status, content = self.request(f"/api/v1/{path}", token, body, method)
        assert status in (200, 201), content
        return json.loads(content)

    def is_up(self):
        with suppress(OSError):
            return self.request("/health/?only=database")[0] == 200
        return False


@contextmanager
def served(*arguments, env, cwd=None):
    port = free_port()
    with Process(nonio(*arguments, "--port", port), env=env, cwd=cwd) as process:
        site = Site(port, process)
        process.wait_until(site.is_up, "Nonio")
        yield site


def pdf_text(document):
    command = [program("pdftotext"), "-layout", "-", "-"]
    text = subprocess.run(command, input=document, capture_output=True, check=True).stdout.decode()
    return " ".join(text.split())
