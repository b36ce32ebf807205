"""This configures the app, and adds the lab's own methods to the available procedures."""

from django.apps import AppConfig


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        from calibration.methods.models import own_procedures
        from laboratory.profile import procedures

        procedures.sources.append(own_procedures)
