from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from calibration.methods import services as methods
        from certificates.impact import opening
        from laboratory import scope
        from standards import services

        services.watchers.append(opening.watch)
        services.doubters.append(opening.doubt)
        services.specification_watchers.append(opening.watch_specification)
        methods.watchers.append(opening.watch_method)
        scope.watchers.append(opening.watch_scope)
