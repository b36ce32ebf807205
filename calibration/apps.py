from django.apps import AppConfig


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        from calibration.methods.models import own_procedures
        from laboratory.profile import procedures

        procedures.sources.append(own_procedures)
