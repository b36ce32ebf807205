from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from calibration.methods import services as methods
        from certificates.impact.opening import doubt, watch, watch_method, watch_specification
        from standards import services

        services.watchers.append(watch)
        services.doubters.append(doubt)
        services.specification_watchers.append(watch_specification)
        methods.watchers.append(watch_method)
