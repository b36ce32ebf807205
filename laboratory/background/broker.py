"""This module keeps a Redis that has stopped answering from holding up every request."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from kombu.exceptions import OperationalError
from redis import RedisError

T = TypeVar("T")
logger = logging.getLogger(__name__)

_REST_SECONDS = 10
_failed_at = -float("inf")


def attempt(call: Callable[[], T]) -> T | None:
    """Makes a call to Redis, or gives None if it fails. A slow failure stops calls for a while."""
    global _failed_at
    if (start := time.monotonic()) < _failed_at + _REST_SECONDS:
        return None
    try:
        return call()
    except (RedisError, OperationalError, OSError) as error:
        logger.warning("Redis does not answer: %s", error)
        if time.monotonic() - start > 0.5:
            _failed_at = time.monotonic()
        return None
