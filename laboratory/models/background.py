"""These models store background tasks, mail, webhooks and the replies kept for idempotency."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laboratory.models.mixins import ForManagers
from laboratory.models.people import User


class Task(models.Model):
    """This is a piece of background work. This table, not the broker, says what is pending."""

    class State(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    name = models.CharField(max_length=64)
    subject_id = models.BigIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    failure = models.JSONField(null=True)
    due_at = models.DateTimeField(default=timezone.now)
    objects = ForManagers.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "subject_id"], name="task_once")]
        indexes = [models.Index(fields=["state", "due_at"])]

    def __str__(self) -> str:
        return f"{self.name}({self.subject_id})"

    @property
    def is_postponed(self) -> bool:
        return self.state == self.State.PENDING and self.due_at > timezone.now()


class Mail(models.Model):
    key = models.CharField(max_length=400, unique=True)
    """It names the occasion and the recipient, so that no mail is written twice."""
    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    is_secret = models.BooleanField(default=False)
    """It is true if the body holds a link that logs in. That body is erased once it is sent."""
    written_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    objects = ForManagers.as_manager()

    def __str__(self) -> str:
        return self.subject


class Webhook(models.Model):
    url = models.CharField(
        _("address"), max_length=500, help_text=_("Such as https://lims.example.org/nonio.")
    )
    events = models.JSONField(default=list)
    """These are the kinds of record, or the single events, that the webhook is told of."""
    is_active = models.BooleanField(_("in use"), default=True)
    secret = models.CharField(max_length=60, editable=False)
    objects = ForManagers.as_manager()

    def __str__(self) -> str:
        return self.url

    def get_absolute_url(self) -> str:
        return reverse("laboratory:webhook", args=[self.pk])


class Delivery(models.Model):
    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    event = models.CharField(max_length=64)
    message_id = models.CharField(max_length=40)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    delivered_at = models.DateTimeField(null=True)
    attempts = models.JSONField(default=list)
    """It lists the time of each attempt, with the status of the reply or the cause of failure."""
    objects = ForManagers.as_manager()

    def __str__(self) -> str:
        return self.message_id


class Heartbeat(models.Model):
    """This records when a queue's worker, or the scheduler, was last known to run."""

    name = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class KeptReply(models.Model):
    """This keeps the reply to a request with an idempotency key, so that it can be given again."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="reply_once")]

    def __str__(self) -> str:
        return self.key
