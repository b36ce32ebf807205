"""This configures the app, and subscribes impact analyses to the changes that open one."""

from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from calibration.methods import services as methods
        from certificates.impact.services import opening
        from laboratory.profile import services as profile
        from standards import services

        services.watchers.append(opening.watch)
        services.doubters.append(opening.doubt)
        services.specification_watchers.append(opening.watch_specification)
        methods.watchers.append(opening.watch_method)
        profile.scope_watchers.append(opening.watch_scope)
