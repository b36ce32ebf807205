"""The Celery app. Its tasks run on Redis workers, or in the web process of an embedded lab."""

import os
import sys

from celery import Celery
from celery.signals import setup_logging, worker_process_init, worker_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nonio.settings")

app = Celery("nonio")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # for every thread, not this one alone


@worker_ready.connect
def _note_that_it_lives(**_details: object) -> None:
    from laboratory.background import health  # once Django is set up

    health.keep_noting(list(app.amqp.queues.consume_from))


@worker_process_init.connect
def _limit_memory(**_details: object) -> None:
    """Caps a worker's memory, so that a task fails before the machine has to kill a process."""
    from django.conf import settings

    if sys.platform == "linux":  # elsewhere this limit leaves out most of a process's memory
        import resource

        hard, wanted = resource.getrlimit(resource.RLIMIT_DATA)[1], settings.TASK_MEGABYTES * 2**20
        resource.setrlimit(resource.RLIMIT_DATA, (min(wanted, hard) if hard > 0 else wanted, hard))


@setup_logging.connect
def _leave_logging_to_django(**_details: object) -> None:
    """Keeps Django's logging. Celery sets up its own unless something receives this signal."""
