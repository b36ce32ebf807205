import gc
import os
import sys
from datetime import timedelta
from types import ModuleType

import pytest
from django.conf import settings
from django.utils import timezone
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from tests.support import processes

# Triggers, locks and JSON differ. The browser's tests run on SQLite too.
ON_SQLITE_TOO = (
    "test_audit",
    "test_background",
    "test_chain",
    "test_immutability",
    "test_workflow",
    "test_protocol",
)

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20 if os.environ.get("NONIO_TEST_QUICK") else 150,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")
gc.set_threshold(100_000, 20, 20)  # the default walks the libraries' objects over and over


class WithoutPdfs(ModuleType):
    """Stands in for WeasyPrint in a quick run, and leaves out each test that comes to need it."""

    def __getattr__(self, name):
        if name.startswith("_") or not name[0].isupper():
            raise AttributeError(name)
        processes.slow()


if os.environ.get("NONIO_TEST_QUICK"):
    sys.modules["weasyprint"] = WithoutPdfs("weasyprint")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    database = settings.DATABASES["default"]
    if "postgresql" not in database["ENGINE"]:
        yield
        return
    with processes.postgresql() as server:
        database["PORT"] = server.port
        yield


@pytest.fixture
def lab(db, settings, tmp_path, django_capture_on_commit_callbacks):
    from tests.support.snapshot import fresh_lab

    settings.MEDIA_ROOT = tmp_path
    return fresh_lab(lambda: django_capture_on_commit_callbacks(execute=True))


@pytest.fixture
def time_passes(monkeypatch):
    """Moves the clock on that the lab reads today's date from."""

    def by(days):
        now = timezone.now
        monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(days))

    return by


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in ON_SQLITE_TOO and "lab" in item.fixturenames:
            item.add_marker(pytest.mark.on_sqlite_too)
        # Tests that share a running lab stay in one process.
        for shared in {"demo", "chromium", "running"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(shared.replace("chromium", "demo")))
