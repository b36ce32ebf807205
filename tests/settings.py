"""The product's settings, kept away from any real lab."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("NONIO_") and "TEST" not in name]:
    del os.environ[name]
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin in every process
os.environ.pop("REDIS_URL", None)
os.environ.pop("DATABASE_URL", None)
os.environ["NONIO_DATA_DIR"] = tempfile.mkdtemp(prefix="nonio-tests-")
atexit.register(shutil.rmtree, os.environ["NONIO_DATA_DIR"], ignore_errors=True)
if os.environ.get("NONIO_TEST_DATABASE") == "postgresql":
    # conftest.py starts the server, and puts in its port.
    os.environ["DATABASE_URL"] = "postgres://nonio@127.0.0.1/nonio"

from nonio.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # for speed
LOOPBACK_HOSTS = [*LOOPBACK_HOSTS, "testserver"]  # noqa: F405
RATE_LIMITS = dict.fromkeys(RATE_LIMITS, 10**6)  # noqa: F405
