"""This module queues and runs the work that is done outside a request.

A service notes the work in the `Task` table, in its own transaction. A message is queued after the
commit, and a periodic sweep queues again whatever is still pending, so a lost message or a dead
worker only delays it. Work must therefore be idempotent.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import partial
from queue import Queue

from celery import current_app, shared_task
from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from laboratory.background import broker
from laboratory.models import Task
from metrology.messages import InputError, Notice, _, notice

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 4
_PATIENCE = timedelta(seconds=settings.SWEEP_SECONDS)
_LONGEST_RUN = timedelta(seconds=settings.CELERY_TASK_TIME_LIMIT)
_OPEN = (Task.State.PENDING, Task.State.RUNNING)

# With separate queues, no review or certificate waits behind slow work or an outside server.
QUEUES = ("prompt", "slow", "outside")
Work = Callable[[int], bool | None]
"""Work takes a record's id. Long work does a part, and returns True to be run again."""
_queue_of: dict[str, str] = {}
embedded_queues: dict[str, Queue[tuple[str, int]]] = {}
"""It is filled only while this process runs its own tasks in threads."""


def task(name: str, queue: str = "prompt", attempts: int = MAX_ATTEMPTS) -> Callable[[Work], Work]:
    """Registers work as the Celery task `name`."""
    _queue_of[name] = queue

    def register(work: Work) -> Work:
        @shared_task(name=name)
        def run(subject_id: int) -> None:
            _run(name, subject_id, work, attempts)

        return work

    return register


def request(name: str, subject_id: int) -> None:
    fresh = {"state": Task.State.PENDING, "attempts": 0, "failure": None, "due_at": timezone.now()}
    Task.objects.update_or_create(name=name, subject_id=subject_id, defaults=fresh)
    transaction.on_commit(partial(_queue, name, subject_id))


def sweep() -> None:
    now = timezone.now()
    overdue = Task.objects.filter(state__in=_OPEN, due_at__lt=now - _PATIENCE)
    for owed in list(overdue.order_by("due_at")[:500]):
        if overdue.filter(pk=owed.pk).update(due_at=now):
            _queue(owed.name, owed.subject_id)


def resume() -> None:
    """Queues the tasks that a stopped process left unfinished.

    It is only for a lab that runs its tasks in threads, where no other process can be working on
    them.
    """
    now = timezone.now()
    Task.objects.filter(state=Task.State.RUNNING).update(state=Task.State.PENDING, due_at=now)
    for owed in Task.objects.filter(state=Task.State.PENDING, due_at__lte=now).order_by("pk"):
        _queue(owed.name, owed.subject_id)


def _queue(name: str, subject_id: int) -> None:
    queue = _queue_of[name]
    if settings.REDIS_URL:
        send = current_app.tasks[name].apply_async
        broker.attempt(lambda: send((subject_id,), queue=queue, retry=False))
    elif embedded_queues:
        embedded_queues[queue].put((name, subject_id))
    elif queue == "prompt":  # a command has no worker; other queues wait for the next server
        current_app.tasks[name].apply((subject_id,), throw=True)


def _run(name: str, subject_id: int, work: Work, attempts: int) -> None:
    now = timezone.now()
    owed = Task.objects.filter(name=name, subject_id=subject_id, state__in=_OPEN).first()
    # One that is running is taken over only when the sweep has given up on it.
    if owed is None or owed.due_at > now:
        return
    row = Task.objects.filter(pk=owed.pk, state=owed.state, attempts=owed.attempts)
    if owed.attempts >= attempts:
        stopped = notice(
            "worker_stopped", _("The worker process stopped during every attempt to run this task.")
        )
        row.update(state=Task.State.FAILED, failure=stopped.model_dump())
        return
    if not row.update(state=Task.State.RUNNING, attempts=owed.attempts + 1, due_at=now + _PATIENCE):
        return  # its message was delivered twice, and the other was first
    # If it is requested afresh meanwhile, this no longer matches, and it is run again.
    row = Task.objects.filter(pk=owed.pk, state=Task.State.RUNNING, attempts=owed.attempts + 1)
    try:
        with _heartbeat(row):
            more = work(subject_id)
    except InputError as error:  # it would fail the same way again
        row.update(state=Task.State.FAILED, failure=error.problems[0].model_dump())
    except Exception as error:
        logger.exception("%s(%s) failed", name, subject_id)
        row.update(
            state=Task.State.FAILED if owed.attempts + 1 >= attempts else Task.State.PENDING,
            failure=_cause(error).model_dump(),
            due_at=timezone.now() + _PATIENCE * 3**owed.attempts,
        )
    else:
        seconds = round((timezone.now() - now).total_seconds(), 3)
        logger.info(
            "%s(%s) ran",
            name,
            subject_id,
            extra={"task": name, "subject": subject_id, "seconds": seconds},
        )
        if more:
            request(name, subject_id)
        else:
            row.update(state=Task.State.DONE, failure=None)


@contextmanager
def _heartbeat(row: QuerySet[Task]) -> Iterator[None]:
    """Tells the sweep that a long task is alive. A dead or hung worker stops telling it."""
    ended, limit = threading.Event(), timezone.now() + _LONGEST_RUN

    def beat() -> None:
        while not ended.wait(_PATIENCE.total_seconds() / 2) and timezone.now() < limit:
            with suppress(DatabaseError):
                row.update(due_at=timezone.now() + _PATIENCE)
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _cause(error: Exception) -> Notice:
    if isinstance(error, SoftTimeLimitExceeded):
        template = _(
            "The task exceeded its time limit of {limit} s. The operator can change the "
            "limit with NONIO_TASK_SECONDS."
        )
        return notice("time_limit", template, limit=settings.CELERY_TASK_SOFT_TIME_LIMIT)
    if isinstance(error, MemoryError):
        template = _(
            "The task ran out of memory. The operator can change a worker's memory limit "
            "with NONIO_TASK_MEGABYTES."
        )
        return notice("memory_limit", template)
    return notice("task_failed", "{kind}: {text}", kind=type(error).__name__, text=str(error)[:500])
