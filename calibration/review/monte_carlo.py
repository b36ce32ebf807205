"""The Monte Carlo check of a submission. It advises the reviewer, and holds nothing up."""

from django.db import transaction

from calibration.models import SIMULATE, Simulation, Submission
from formats.results import runs_of
from laboratory import audit
from laboratory.models import Task
from metrology import engine
from metrology.evaluation import Evaluation, MonteCarlo
from metrology.messages import _

SIMULATED = audit.action("calibration.simulated", _("Checked by Monte Carlo"))

Trials = dict[str, list[MonteCarlo]]


def simulate_submission(submission_id: int) -> None:
    submission = Submission.objects.get(pk=submission_id)
    if Simulation.objects.filter(submission=submission).exists():
        return
    found = _trials_in(engine.evaluate(engine.load_sheet(submission.sheet), monte_carlo=True))
    results = {
        run: [each.model_dump(mode="json") for each in points] for run, points in found.items()
    }
    differ = sum(not each.agrees for points in found.values() for each in points)
    with transaction.atomic():
        if Simulation.objects.get_or_create(submission=submission, defaults={"results": results})[
            1
        ]:
            audit.record(None, SIMULATED, submission.calibration, after={"disagree": differ})


def trials_of(submission: Submission) -> Trials | None:
    """By run. Where the interval is reported, the evaluation of record has them."""
    if simulation := Simulation.objects.filter(submission=submission).first():
        stored = simulation.results.items()
        return {run: list(map(MonteCarlo.model_validate, points)) for run, points in stored}
    own = _trials_in(submission.results) if submission.results else {}
    return own if any(own.values()) else None


def owed_for(submission: Submission) -> Task | None:
    tasks = Task.objects.filter(name=SIMULATE, subject_id=submission.pk)
    return tasks.exclude(state=Task.State.DONE).first()


def _trials_in(evaluation: Evaluation) -> Trials:
    return {
        name: [point.monte_carlo for point in run.points if point.monte_carlo]
        for name, _title, run in runs_of(evaluation)
    }
