"""These API endpoints open impact analyses, show their results and act on them."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.impact.services import follow_up, opening
from certificates.models import Analysis, Effect
from laboratory.api.views import MessageField, Records, Strict, Visible, actor, filters, values_of
from metrology.history.impact import BASES, OUTCOMES
from metrology.sheets.fields import MAX_TEXT
from standards.models import StandardCertificate


class AnalysisSerializer(serializers.ModelSerializer[Analysis]):
    # Release 0.1.0 promised numbers here, so they cannot be null.
    standard = serializers.SerializerMethodField(
        help_text="It is 0 if the cause is `software`, `method` or `scope`."
    )
    standard_certificate = serializers.SerializerMethodField(help_text="Likewise.")
    findings = serializers.ListField(child=MessageField())
    is_obsolete = serializers.BooleanField()
    errata = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Analysis
        fields: tuple[str, ...] = (
            *(
                "id",
                "standard",
                "standard_certificate",
                "cause",
                "findings",
                "errata",
                "method_version",
                "is_obsolete",
                "opened_at",
            ),
            *("total", "done", "finished", "basis", "decision", "decided_by", "decided_at"),
        )

    def get_standard(self, analysis: Analysis) -> int:
        return analysis.entry.standard_id if analysis.entry else 0

    def get_standard_certificate(self, analysis: Analysis) -> int:
        return analysis.entry_id or 0


class AnalysisDetailSerializer(AnalysisSerializer):
    outcomes = serializers.SerializerMethodField(
        help_text="For each basis, how many have each outcome."
    )

    class Meta(AnalysisSerializer.Meta):
        fields = (*AnalysisSerializer.Meta.fields, "outcomes")

    def get_outcomes(self, analysis: Analysis) -> dict[str, dict[str, int]]:
        return {basis: follow_up.outcomes(analysis, basis) for basis in analysis.bases}


class ShiftSerializer(serializers.Serializer[Any]):
    run = serializers.CharField()
    point = MessageField()
    measurand = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    value = serializers.CharField()
    expanded_uncertainty = serializers.CharField()
    conformity = serializers.CharField(allow_null=True)
    new_value = serializers.CharField()
    new_expanded_uncertainty = serializers.CharField()
    new_conformity = serializers.CharField(allow_null=True)
    shift = serializers.FloatField()
    share_of_uncertainty = serializers.FloatField(allow_null=True)
    outcome = serializers.CharField()


class CorrectedFigureSerializer(serializers.Serializer[Any]):
    run = serializers.CharField()
    place = MessageField()
    figure = MessageField()
    printed = MessageField()
    corrected = MessageField()
    kind = serializers.CharField()
    outcome = serializers.CharField()


class EffectSerializer(serializers.ModelSerializer[Effect]):
    outcome = serializers.CharField(help_text=f"One of: {', '.join(OUTCOMES)}.")
    through = serializers.ListField(child=serializers.CharField())
    shifts = ShiftSerializer(many=True)
    problem = MessageField(allow_null=True)
    errata = serializers.ListField(child=serializers.CharField())
    corrections = CorrectedFigureSerializer(
        many=True, help_text="Each printed figure that errata change."
    )

    class Meta:
        model = Effect
        fields = (
            "id",
            "analysis",
            "certificate",
            "basis",
            "outcome",
            "share_of_uncertainty",
            "through",
            "shifts",
            "problem",
            "errata",
            "corrections",
        )


class AnalyseSerializer(Strict):
    standard_certificate = Visible(queryset=StandardCertificate.objects.all())


class NotifySerializer(Strict):
    certificates = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**18),
        max_length=follow_up.MAX_CHOSEN,
    )
    text = serializers.CharField(max_length=MAX_TEXT, help_text="The customer sees it.")


class AmendAllSerializer(NotifySerializer):
    basis = serializers.ChoiceField(list(BASES), default="full")


class DecideSerializer(Strict):
    basis = serializers.ChoiceField(list(BASES), default="full")
    decision = serializers.CharField(max_length=MAX_TEXT)


class AmendedSerializer(serializers.Serializer[Any]):
    calibrations = serializers.ListField(child=serializers.IntegerField())


class NotifiedSerializer(serializers.Serializer[Any]):
    without_address = serializers.ListField(child=serializers.CharField())


class Analyses(Records[Analysis]):
    """Holds impact analyses. Most open by themselves, as after a standard's new certificate."""

    queryset = Analysis.objects.select_related("entry")
    filterset_class = filters(Analysis, "finished", "cause")

    def get_serializer_class(self) -> Any:
        return AnalysisSerializer if self.action == "list" else AnalysisDetailSerializer

    @extend_schema(request=AnalyseSerializer, responses={201: AnalysisDetailSerializer})
    def create(self, request: Request) -> Response:
        """Opens an analysis of the change between a standard's certificate and the one before."""
        opened = opening.analyse(
            actor(request), values_of(AnalyseSerializer, request)["standard_certificate"]
        )
        return Response(self.get_serializer(opened).data, 201)

    @extend_schema(request=AmendAllSerializer, responses=AmendedSerializer)
    @action(["post"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Opens an amendment of each of these certificates, with the revised standard."""
        analysis, given = self.get_object(), values_of(AmendAllSerializer, request)
        opened = follow_up.amend(actor(request), analysis, given.pop("certificates"), **given)
        return Response({"calibrations": [each.pk for each in opened]})

    @extend_schema(request=NotifySerializer, responses=NotifiedSerializer)
    @action(["post"], detail=True)
    def notify(self, request: Request, pk: str) -> Response:
        """Notifies the customers of these certificates, in the portal and by mail."""
        analysis, given = self.get_object(), values_of(NotifySerializer, request)
        return Response(
            {
                "without_address": follow_up.notify(
                    actor(request), analysis, given["certificates"], given["text"]
                )
            }
        )

    @extend_schema(request=DecideSerializer)
    @action(["post"], detail=True)
    def decide(self, request: Request, pk: str) -> Response:
        """Records the decision, which cannot be changed afterwards."""
        decided = follow_up.decide(
            actor(request), self.get_object(), **values_of(DecideSerializer, request)
        )
        return Response(self.get_serializer(decided).data)


class Effects(Records[Effect]):
    """Shows each certificate of an impact analysis, recomputed on each basis."""

    queryset = Effect.objects.all()
    serializer_class = EffectSerializer
    filterset_class = filters(Effect, "analysis", "certificate", "basis", "outcome")
