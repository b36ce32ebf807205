"""This package does work outside a request: the queue of tasks, mail and webhooks.

An app declares work with `background.task`, and a service asks for it with `background.request`.
"""

from laboratory.background.queue import QUEUES, embedded_queues, request, resume, sweep, task

__all__ = ["QUEUES", "embedded_queues", "request", "resume", "sweep", "task"]
