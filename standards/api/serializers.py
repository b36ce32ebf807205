"""Defines how the API reads and writes standards, their certificates and their history."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from instruments.models import Instrument
from laboratory.api.protocol import problem_as_json
from laboratory.api.schema import ProblemSerializer
from laboratory.api.views import (
    VERSIONED,
    Held,
    MessageField,
    Strict,
    TableFileSerializer,
    Versioned,
    Visible,
    reason_field,
)
from metrology.history.intervals import MAX_MONTHS
from metrology.sheets.fields import MAX_TEXT
from standards.fitness import Fitness, fitness_on
from standards.models import Outage, Standard, StandardCertificate
from standards.sheet_data import drift_on


class StandardCertificateSerializer(Strict, serializers.ModelSerializer[StandardCertificate]):
    results = serializers.DictField()
    valid_until = serializers.DateField(
        required=False, help_text="By default, by the standard's interval."
    )
    original = Held(
        required=False, allow_null=True, help_text="The file, as `read-certificate/` names it."
    )

    class Meta:
        model = StandardCertificate
        fields: tuple[str, ...] = (
            *("id", "number", "laboratory", "calibrated_on", "valid_until", "results"),
            *("original", "withdrawn"),
        )


class CorrectionSerializer(StandardCertificateSerializer):
    reason = reason_field()

    class Meta(StandardCertificateSerializer.Meta):
        fields = (*StandardCertificateSerializer.Meta.fields, "reason")


class OutageSerializer(serializers.ModelSerializer[Outage]):
    class Meta:
        model = Outage
        fields = ("since", "until", "reason", "repaired")


class StandardSerializer(Strict, Versioned, serializers.ModelSerializer[Standard]):
    specification = serializers.DictField()
    status = serializers.SerializerMethodField(help_text="Today.")
    drift = serializers.SerializerMethodField(help_text="Today, for each range that has a limit.")
    certificates = StandardCertificateSerializer(many=True, read_only=True)
    outages = OutageSerializer(many=True, read_only=True)
    instrument = Visible(queryset=Instrument.objects.all(), required=False, allow_null=True)
    reason = reason_field(required=False, help_text="For a change.")

    class Meta:
        model = Standard
        fields = (
            *("id", "code", "kind", "description", "manufacturer", "model", "serial_number"),
            *("in_service", "specification", "interval_months", "instrument", "status", "drift"),
            *("certificates", "outages", "reason", "external_id", *VERSIONED),
        )

    def get_status(self, standard: Standard) -> str:
        known: dict[int, Fitness] = self.context.get("fitness", {})
        return (known.get(standard.pk) or fitness_on(standard, timezone.localdate())).code

    @extend_schema_field(serializers.ListField(child=serializers.DictField()))
    def get_drift(self, standard: Standard) -> list[dict[str, Any]]:
        return [drift.document() for drift in drift_on(standard, timezone.localdate())]


class DaySerializer(Strict):
    day = serializers.DateField(required=False, help_text="Today, by default.")


class TakeOutSerializer(DaySerializer):
    reason = serializers.CharField(max_length=MAX_TEXT)


class ReturnToServiceSerializer(TakeOutSerializer):
    repaired = serializers.BooleanField(default=False)


class IntervalSerializer(Strict):
    months = serializers.IntegerField(min_value=1, max_value=MAX_MONTHS)
    reason = serializers.CharField(max_length=MAX_TEXT)
    applies_now = serializers.BooleanField(
        default=False, help_text="To the present certificate too."
    )


class CalibrateHereSerializer(Strict):
    procedure = serializers.CharField(max_length=64)
    specification = serializers.DictField()


class FitnessSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    status = serializers.CharField(source="code")
    is_fit = serializers.BooleanField()
    certificate = serializers.IntegerField(source="certificate.pk", allow_null=True)
    reasons = serializers.SerializerMethodField()

    @extend_schema_field(ProblemSerializer(many=True))
    def get_reasons(self, fitness: Fitness) -> list[dict[str, str]]:
        return list(map(problem_as_json, fitness.reasons))


class ObservationSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    certificate = serializers.CharField()
    as_found = serializers.FloatField(allow_null=True)
    as_left = serializers.FloatField(allow_null=True)
    expanded_uncertainty = serializers.FloatField()
    adjusted = serializers.BooleanField()


class TrendSerializer(serializers.Serializer[Any]):
    first = serializers.DateField()
    at_first = serializers.FloatField()
    per_year = serializers.FloatField()
    per_year_uncertainty = serializers.FloatField(help_text="Expanded, for about 95 %.")
    is_significant = serializers.BooleanField()


class TrackSerializer(serializers.Serializer[Any]):
    name = MessageField()
    unit = serializers.CharField(allow_blank=True)
    lower = serializers.FloatField(allow_null=True, help_text="Of its tolerance.")
    upper = serializers.FloatField(allow_null=True)
    drift_limit = serializers.FloatField(allow_null=True)
    observations = ObservationSerializer(many=True)
    trend = TrendSerializer(allow_null=True, help_text="Since the last adjustment or repair.")
    passes_tolerance_on = serializers.DateField(allow_null=True)


class SuggestionSerializer(serializers.Serializer[Any]):
    months = serializers.IntegerField(allow_null=True)
    staircase = serializers.IntegerField(allow_null=True)
    trend = serializers.IntegerField(allow_null=True)
    reasons = serializers.ListField(child=MessageField())


class HistorySerializer(serializers.Serializer[Any]):
    points = TrackSerializer(
        many=True, help_text="A standard's corrections, or an instrument's errors."
    )
    suggested_interval = SuggestionSerializer()


class SourceSerializer(TableFileSerializer):
    roles = serializers.ListField(
        child=serializers.CharField(allow_blank=True, max_length=5000),
        max_length=100,
        required=False,
        help_text="For each table, its columns' roles between commas. Nothing leaves one out. "
        "They are remembered for files with the same headings.",
    )


class ReadCertificateSerializer(serializers.Serializer[Any]):
    certificate = serializers.DictField(
        allow_null=True,
        help_text="To confirm by posting it to `certificates/`. Null until the roles are enough.",
    )
    problems = ProblemSerializer(many=True)
    warnings = ProblemSerializer(many=True)
    sheet = serializers.CharField(allow_blank=True, help_text="The one that was read.")
    tables = serializers.ListField(child=serializers.DictField())
    roles = serializers.ListField(
        child=serializers.CharField(), help_text="Those that this standard's columns can have."
    )
