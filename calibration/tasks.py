"""These background tasks evaluate a submission, check it by Monte Carlo, and validate Nonio."""

from calibration.models import EVALUATE, SIMULATE
from calibration.review import services as reviewing
from calibration.software_validation import services as software_validation
from laboratory import background


@background.task(EVALUATE)
def evaluate(submission_id: int) -> None:
    reviewing.evaluate_submission(submission_id)


@background.task(SIMULATE, queue="slow")
def simulate(submission_id: int) -> None:
    reviewing.simulate_submission(submission_id)


@background.task(software_validation.VALIDATE, queue="slow")
def validate(validation_id: int) -> None:
    software_validation.run(validation_id)
