"""Builds the tests' lab once, and puts a copy of its rows and files into each later test."""

import pickle
from datetime import date

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from laboratory.models import Laboratory
from nonio.backup.tables import APPS
from tests.support.lab import Lab

_built = {}


def fresh_lab(tasks):
    """The lab's dates count from today, so it is built again after midnight."""
    if (today := date.today()) not in _built:
        lab = Lab(None)
        models = (
            m for m in apps.get_models(include_auto_created=True) if m._meta.app_label in APPS
        )
        rows = [(m, list(m._base_manager.order_by("pk").values())) for m in models]
        with default_storage.open(name := Laboratory.current().signing_key) as key:
            _built[today] = pickle.dumps(lab), rows, name, key.read()
    else:
        pickled, rows, name, key = _built[today]
        for model, values in rows:
            model._base_manager.bulk_create(model(**row) for row in values)
        default_storage.save(name, ContentFile(key))
        lab = pickle.loads(pickled)
    lab.tasks = tasks
    return lab
