"""These serializers define the API's requests and replies about calibrations."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibration.data_sheets.assembly import Assembly, assemble
from calibration.models import Calibration, Review, SourceFile, State, Submission
from calibration.review import advice
from calibration.review.comparison import with_the_last
from calibration.review.monte_carlo import trials_of
from calibration.review.stale_records import obstacles
from instruments.models import Instrument
from laboratory.api.protocol import problem_as_json
from laboratory.api.schema import ProblemSerializer
from laboratory.api.views import VERSIONED, Strict, Versioned, Visible
from laboratory.models import Task
from metrology.messages import Notice
from metrology.results.evaluation import Evaluation, MonteCarlo
from metrology.sheets.fields import MAX_TEXT

_DRAFT = "The procedure's `draft` fields, and `standards`: a list of ids for each role."
_REVISION = "If given, the request is refused when the draft has changed since."


@extend_schema_field(Evaluation)  # type: ignore[arg-type]
class EvaluationField(serializers.JSONField):
    pass


class PreviewSerializer(serializers.Serializer[Any]):
    evaluation = EvaluationField(allow_null=True, help_text="Of the rows that are complete.")
    problems = ProblemSerializer(many=True, help_text="What would refuse a submission.")


def preview_of(assembly: Assembly) -> dict[str, Any]:
    return {
        "evaluation": assembly.evaluation and assembly.evaluation.model_dump(mode="json"),
        "problems": [problem_as_json(problem) for problem in assembly.problems],
    }


@extend_schema_field(MonteCarlo)  # type: ignore[arg-type]
class MonteCarloField(serializers.JSONField):
    pass


class TaskSerializer(serializers.ModelSerializer[Task]):
    failure = serializers.SerializerMethodField()

    class Meta:
        model = Task
        fields = ("name", "state", "attempts", "failure")

    @extend_schema_field(ProblemSerializer(allow_null=True))
    def get_failure(self, task: Task) -> dict[str, str] | None:
        return problem_as_json(Notice.model_validate(task.failure)) if task.failure else None


class ReviewSerializer(serializers.ModelSerializer[Review]):
    class Meta:
        model = Review
        fields = ("outcome", "reviewer_name", "at", "comment", "meaning", "digest")


class SubmissionSerializer(serializers.ModelSerializer[Submission]):
    evaluation = EvaluationField(allow_null=True, help_text="Null until the task has run.")
    review = ReviewSerializer(allow_null=True)
    monte_carlo = serializers.SerializerMethodField(
        help_text="For `readings` and `as_found`, by point. Null until it has run."
    )

    class Meta:
        model = Submission
        fields = (
            *("submitted_at", "sheet", "particulars", "evaluation", "digest", "review"),
            "monte_carlo",
        )

    @extend_schema_field(
        serializers.DictField(child=serializers.ListField(child=MonteCarloField()), allow_null=True)
    )
    def get_monte_carlo(self, submission: Submission) -> dict[str, Any] | None:
        trials = trials_of(submission)
        return trials and {run: [x.model_dump() for x in points] for run, points in trials.items()}


class SourceFileSerializer(serializers.ModelSerializer[SourceFile]):
    name = serializers.CharField(source="upload.name")
    sha256 = serializers.CharField(source="upload.sha256")

    class Meta:
        model = SourceFile
        fields = ("id", "table", "name", "sha256")


class SummarySerializer(Versioned, serializers.ModelSerializer[Calibration]):
    number = serializers.CharField()
    procedure = serializers.CharField(source="instrument.procedure")
    customer = serializers.IntegerField(source="customer_id")
    job = serializers.IntegerField(source="job_item.job_id", allow_null=True)

    class Meta:
        model = Calibration
        fields: tuple[str, ...] = (
            *("id", "number", "state", "instrument", "customer", "procedure", "revision"),
            *("job", "external_id", "opened_at", *VERSIONED),
        )


class ChangeSinceSerializer(serializers.Serializer[Any]):
    point = serializers.CharField(source="name")
    then = serializers.CharField()
    now = serializers.CharField()
    change = serializers.CharField()
    is_large = serializers.BooleanField(help_text="It is more than the two U together allow.")


class ComparisonSerializer(serializers.Serializer[Any]):
    calibration = serializers.IntegerField(source="earlier.calibration_id")
    date = serializers.DateField(source="earlier.particulars.date")
    changes = ChangeSinceSerializer(many=True)
    unmatched = serializers.IntegerField(help_text="How many points had none near them then.")


class CalibrationSerializer(SummarySerializer):
    advice = serializers.SerializerMethodField(
        help_text="What to weigh before submitting or approving it, as its page shows."
    )
    obstacles = serializers.SerializerMethodField(
        help_text="In review: why an approval would be refused, and would send it back."
    )
    comparison = serializers.SerializerMethodField(
        help_text="Once it is submitted: its results beside those of its last calibration."
    )
    draft = serializers.DictField(help_text=_DRAFT)
    preview = serializers.SerializerMethodField(help_text="While it can be edited.")
    submission = SubmissionSerializer(allow_null=True, help_text="The latest.")
    task = TaskSerializer(allow_null=True, help_text="The background work that it waits for.")
    source_files = SourceFileSerializer(many=True)
    certificates = serializers.PrimaryKeyRelatedField[Any](many=True, read_only=True)

    class Meta(SummarySerializer.Meta):
        fields = (
            *SummarySerializer.Meta.fields,
            *(
                "draft",
                "preview",
                "submission",
                "task",
                "certificates",
                "method_version",
                "amendment",
                "source_files",
                "advice",
                "obstacles",
                "comparison",
            ),
        )

    @extend_schema_field(PreviewSerializer(allow_null=True))
    def get_preview(self, calibration: Calibration) -> dict[str, Any] | None:
        return preview_of(self._assembly) if calibration.is_editable else None

    @cached_property
    def _assembly(self) -> Assembly:
        return assemble(cast(Calibration, self.instance))

    @extend_schema_field(ProblemSerializer(many=True))
    def get_advice(self, calibration: Calibration) -> list[dict[str, str]]:
        if calibration.is_editable:
            return list(map(problem_as_json, advice.at_the_bench(calibration, self._assembly)))
        return _in_review(calibration, advice.in_review)

    @extend_schema_field(ProblemSerializer(many=True))
    def get_obstacles(self, calibration: Calibration) -> list[dict[str, str]]:
        return _in_review(calibration, obstacles)

    @extend_schema_field(ComparisonSerializer(allow_null=True))
    def get_comparison(self, calibration: Calibration) -> dict[str, Any] | None:
        submission = None if calibration.is_editable else calibration.submission
        found = with_the_last(submission) if submission else None
        return ComparisonSerializer(found).data if found else None


def _in_review(
    calibration: Calibration, find: Callable[[Submission], list[Notice]]
) -> list[dict[str, str]]:
    submission = calibration.submission if calibration.state == State.SUBMITTED else None
    return list(map(problem_as_json, find(submission))) if submission else []


class OpenSerializer(Strict):
    instrument = Visible(queryset=Instrument.objects.all())
    draft = serializers.DictField(required=False, help_text=_DRAFT)
    external_id = serializers.CharField(max_length=100, required=False, allow_blank=True)
    like = Visible(
        queryset=Calibration.objects.all(),
        required=False,
        allow_null=True,
        help_text="The calibration whose points, standards and settings it starts from. Without a "
        "`draft`, by default its last or that of the same model; null for the suggested "
        "points.",
    )


class SubmitSerializer(Strict):
    revision = serializers.IntegerField(required=False, help_text=_REVISION)


class ChangeSerializer(SubmitSerializer):
    draft = serializers.DictField(
        required=False, help_text="Objects merge, null removes, lists replace (RFC 7396)."
    )
    external_id = serializers.CharField(max_length=100, required=False, allow_blank=True)


class AdjustSerializer(Strict):
    consent = serializers.CharField(
        max_length=MAX_TEXT,
        required=False,
        help_text="Who gave it, when and how, unless that is on record.",
    )
    description = serializers.CharField(max_length=MAX_TEXT)


class ReturnSerializer(Strict):
    comment = serializers.CharField(max_length=MAX_TEXT)


class ApproveSerializer(Strict):
    digest = serializers.CharField(help_text="`submission.digest`, as the reviewer saw it.")
    comment = serializers.CharField(max_length=MAX_TEXT, required=False, allow_blank=True)


class SignSerializer(ApproveSerializer):
    password = serializers.CharField(
        max_length=200, trim_whitespace=False, help_text="The signature."
    )
