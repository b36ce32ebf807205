from datetime import timedelta

from django.utils import timezone

from calibration.review import services as reviewing
from laboratory import background
from laboratory.models import Task
from metrology import engine
from metrology.messages import refusal
from tests.support.processes import free_port


def an_hour_passes():
    Task.objects.update(due_at=timezone.now() - timedelta(hours=1))


def failing_with(error):
    def evaluate(_sheet):
        raise error

    return evaluate


def test_the_sweep_makes_up_for_a_lost_message(lab):
    calibration = reviewing.submit(lab.technician, lab.opened())  # its message is never sent
    background.sweep()
    assert calibration.task.state == "pending"
    an_hour_passes()
    background.sweep()
    calibration.refresh_from_db()
    assert (calibration.task, calibration.submission.conformity) == (None, "pass")


def test_a_broker_that_is_down_does_not_fail_the_request(lab, settings, monkeypatch):
    from kombu import Connection

    from nonio.celery import app

    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    task = app.tasks["calibration.evaluate"]
    send = task.apply_async
    with Connection(
        settings.REDIS_URL, transport_options=settings.CELERY_BROKER_TRANSPORT_OPTIONS
    ) as down:
        monkeypatch.setattr(task, "apply_async", lambda *a, **k: send(*a, connection=down, **k))
        assert lab.submitted().task.state == "pending"


def test_an_embedded_lab_resumes_what_was_running_when_it_stopped(lab):
    calibration = reviewing.submit(lab.technician, lab.opened())
    Task.objects.update(state="running", due_at=timezone.now() + timedelta(minutes=5))
    background.resume()
    assert calibration.task is None


def test_a_refusal_fails_at_once_and_the_page_shows_its_cause(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(engine, "evaluate", failing_with(refusal("odd", "The model has no value.")))
        calibration = lab.submitted()
    browser = lab.browser(lab.technician)
    assert calibration.task.state == "failed"
    assert "Cause: The model has no value." in browser.get(calibration.get_absolute_url()).text
    assert "Tasks that failed" in browser.get("/").text
    reply = lab.api(lab.technician).get(f"/api/v1/calibrations/{calibration.pk}/").json()
    assert reply["task"]["failure"]["message"] == "The model has no value."
    with lab.tasks():
        browser.post(f"/calibrations/{calibration.pk}/retry/")
    assert calibration.task is None


def test_any_other_error_is_tried_again_and_then_given_up(lab, monkeypatch):
    monkeypatch.setattr(engine, "evaluate", failing_with(OSError("disk full")))
    calibration, states = lab.submitted(), []
    for _attempt in range(background.MAX_ATTEMPTS):
        states.append(calibration.task.state)
        an_hour_passes()
        background.sweep()
    assert states == ["pending", "pending", "pending", "failed"]
    assert calibration.task.failure["message"] == "OSError: disk full"


def test_the_page_polls_until_the_task_is_done(lab):
    calibration, browser = (
        reviewing.submit(lab.technician, lab.opened()),
        lab.browser(lab.technician),
    )
    assert "is waiting to start" in browser.get(f"/calibrations/{calibration.pk}/progress/").text
    background.resume()
    assert browser.get(f"/calibrations/{calibration.pk}/progress/")["HX-Refresh"] == "true"
