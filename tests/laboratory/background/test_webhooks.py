import json
import socket

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from laboratory.background import services as operations
from laboratory.background import webhook_addresses, webhooks
from laboratory.models import Delivery, Task
from tests.support.listeners import receiver
from tests.support.sheets import refused

NEVER = [
    "169.254.169.254",
    "[fe80::1]",
    "[::ffff:169.254.0.1]",
    "0xa9fe0001",
    "0.0.0.0",
    "[fd00:ec2::254]",
    "[64:ff9b::a9fe:1]",
]
PRIVATE = [
    "127.0.0.1",
    "localhost",
    "a.localhost.",
    "2130706433",
    "0177.1",
    "[::1]",
    "10.0.0.1",
    "192.168.1.1",
    "100.64.0.1",
    "[fc00::1]",
]


@pytest.fixture
def no_connections(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_given: pytest.fail("it connected"))


@pytest.mark.parametrize("host", NEVER + PRIVATE)
def test_the_guard_refuses_without_connecting(host, settings, no_connections):
    url = f"http://{host}/"
    assert refused(webhook_addresses.check_url, url).code == (
        "forbidden_address" if host in NEVER else "private_address"
    )
    settings.PRIVATE_WEBHOOKS = True
    assert (
        refused(webhook_addresses.check_url, url).code == "forbidden_address"
        if host in NEVER
        else webhook_addresses.check_url(url) is None
    )


@pytest.mark.parametrize(
    "url",
    [
        "ftp://a.invalid/",
        "file:///etc/passwd",
        "https://u:p@a.invalid/",
        "a.invalid",
        "http://a b/",
    ],
)
def test_only_a_plain_web_address_will_do(url):
    assert refused(webhook_addresses.check_url, url).code == "invalid"


def test_a_name_is_refused_if_any_of_its_addresses_is(no_connections):
    def look_up(*_given, **_options):
        return [(0, 0, 0, "", (address, 0)) for address in ("93.184.215.14", "10.0.0.1")]

    assert (
        refused(
            webhook_addresses.resolved, webhook_addresses.parsed("https://lims.invalid/"), look_up
        ).code
        == "private_address"
    )


def test_the_signature_is_that_of_the_standard_webhooks_example():
    secret, body = "whsec_" + "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", b'{"test": 2432232314}'
    assert (
        webhooks.signature(secret, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body)
        == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    )


def test_a_delivery_is_retried_ever_later_logged_and_can_be_sent_again(lab, settings):
    settings.PRIVATE_WEBHOOKS = True
    with receiver(500, 307) as lims:
        with pytest.raises(PermissionDenied):
            operations.set_webhook(lab.reviewer, url=lims.url, events=["job"])
        webhook = operations.set_webhook(lab.manager, url=lims.url, events=["job.received"])
        job, waits = lab.job(), []
        for _attempt in range(3):
            Task.objects.update(due_at=timezone.now())
            lab.run_slow_tasks()
            waits.append(round((Task.objects.get().due_at - timezone.now()).total_seconds() / 15))
        delivery = Delivery.objects.get()
        assert ([each["status"] for each in delivery.attempts], waits[:2]) == (
            [500, 307, 204],
            [1, 3],
        )
        lab.browser(lab.manager).post(f"/laboratory/deliveries/{delivery.pk}/redeliver/")
        lab.run_slow_tasks()
    assert [(path, headers["webhook-id"]) for path, headers, _body in lims.requests] == [
        ("/hook", delivery.message_id)
    ] * 4
    _path, headers, body = lims.requests[-1]
    assert headers["webhook-signature"] == webhooks.signature(
        webhook.secret, delivery.message_id, int(headers["webhook-timestamp"]), body
    )
    assert json.loads(body)["data"]["url"] == f"/api/v1/jobs/{job.pk}/"


def test_the_guard_holds_at_delivery_too(lab, settings):
    settings.PRIVATE_WEBHOOKS = True
    with receiver() as lims:
        operations.set_webhook(lab.manager, url=lims.url, events=["job.received"])
        settings.PRIVATE_WEBHOOKS = False
        lab.job()
        lab.run_slow_tasks()
    assert lims.requests == []
    assert "private network" in lab.browser(lab.manager).get("/").text
