"""This module checks that the database, the broker, the workers and the scheduler are running."""

import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone

from laboratory.background import queue as background_queue
from laboratory.models import Heartbeat

SCHEDULER = "scheduler"


def note(*names: str) -> None:
    for name in names:
        Heartbeat.objects.update_or_create(name=name, defaults={"at": timezone.now()})


def keep_noting(queues: Iterable[str]) -> None:
    """Starts a thread that records a heartbeat for these queues as long as the worker lives."""

    def beat() -> None:
        while True:
            with suppress(DatabaseError):
                note(*queues)
            connection.close()
            time.sleep(settings.SWEEP_SECONDS)

    threading.Thread(target=beat, daemon=True).start()


def report() -> dict[str, str]:
    found = {"database": "ok", "broker": "ok", "workers": "ok", SCHEDULER: "ok"}
    recently = timezone.now() - timedelta(seconds=4 * settings.SWEEP_SECONDS + 2)
    try:
        alive = set(Heartbeat.objects.filter(at__gt=recently).values_list("name", flat=True))
    except DatabaseError:
        found["database"], alive = "unavailable", set()
    if not settings.REDIS_URL:
        running = {thread.name.removeprefix("nonio-") for thread in threading.enumerate()}
        alive = {SCHEDULER, *background_queue.QUEUES} - (
            set(background_queue.embedded_queues) - running
        )
    elif not _broker_answers():
        found["broker"] = "unavailable"
    if absent := [queue for queue in background_queue.QUEUES if queue not in alive]:
        found["workers"] = f"none for {', '.join(absent)}"
    return found | ({} if SCHEDULER in alive else {SCHEDULER: "unavailable"})


def _broker_answers() -> bool:
    import redis

    with (
        suppress(redis.RedisError),
        redis.Redis.from_url(
            settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2
        ) as broker,
    ):
        return bool(broker.ping())
    return False
