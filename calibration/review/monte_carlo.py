"""This module fetches a submission's Monte Carlo check, which is advice and blocks nothing."""

from calibration.models import SIMULATE, Simulation, Submission
from formats.layout.results import runs_of
from laboratory.models import Task
from metrology.results.evaluation import Evaluation, MonteCarlo

Trials = dict[str, list[MonteCarlo]]


def trials_of(submission: Submission) -> Trials | None:
    """Gives the Monte Carlo results by run, or None if there are none yet.

    If the method reports the Monte Carlo interval, they come from the submission's own evaluation.
    """
    if simulation := Simulation.objects.filter(submission=submission).first():
        stored = simulation.results.items()
        return {run: list(map(MonteCarlo.model_validate, points)) for run, points in stored}
    own = trials_in(submission.results) if submission.results else {}
    return own if any(own.values()) else None


def owed_for(submission: Submission) -> Task | None:
    """Gives the submission's Monte Carlo task, unless it is done."""
    tasks = Task.objects.filter(name=SIMULATE, subject_id=submission.pk)
    return tasks.exclude(state=Task.State.DONE).first()


def trials_in(evaluation: Evaluation) -> Trials:
    return {
        name: [point.monte_carlo for point in run.points if point.monte_carlo]
        for name, _title, run in runs_of(evaluation)
    }
