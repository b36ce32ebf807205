"""Starts Celery with Django, and finds every app's tasks."""

from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class NonioConfig(AppConfig):
    name = "nonio"

    def ready(self) -> None:
        import_module("nonio.celery")
        autodiscover_modules("tasks")
