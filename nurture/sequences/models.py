from datetime import timedelta

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from nukipa.core.prepared import prepared
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable


class StepChannel(models.TextChoices):
    EMAIL = "email"
    SMS = "sms", "SMS"
    TASK = "task"
    LINKEDIN = "linkedin", "LinkedIn"


class Purpose(models.TextChoices):
    RETARGET = "retarget", "Leads who are ready to retarget"
    PIVOT = "pivot", "Leads at a pivot"


class EnrollmentStatus(models.TextChoices):
    PENDING = "pending"  # Its sequence is switched off.
    ACTIVE = "active"
    PAUSED = "paused"
    COMPLETED = "completed"
    BOUNCED = "bounced"
    UNSUBSCRIBED = "unsubscribed"
    CANCELLED = "cancelled"


LIVE = [EnrollmentStatus.PENDING.value, EnrollmentStatus.ACTIVE.value, EnrollmentStatus.PAUSED.value]


class Sequence(TenantModel):
    name = models.CharField(max_length=200)
    active = models.BooleanField(default=False)
    entry_rules = models.JSONField(default=dict, blank=True)
    priority = models.SmallIntegerField(default=0, help_text="Where several match, the highest wins, then the oldest.")
    purpose = models.CharField(max_length=10, choices=Purpose, blank=True, help_text="Which timer puts leads in it.")
    weekdays_only = models.BooleanField(default=False)
    max_bounce_percent = models.FloatField(default=5)
    max_complaint_percent = models.FloatField(default=0.3)
    max_opt_out_percent = models.FloatField(default=10)
    paused_reason = models.TextField(blank=True, editable=False)
    # Sends from before it was last switched on do not count against it.
    activated_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        constraints = [referable("sequence")]

    def __str__(self) -> str:
        return self.name

    def live_steps(self) -> list["Step"]:
        return _live_steps(self.pk)


class Step(TenantModel):
    """Enrolments remember steps by id, so steps can be reworded and moved. A removed one stays, for history."""

    sequence = TenantForeignKey(Sequence, models.CASCADE, related_name="steps")
    number = models.SmallIntegerField()
    channel = models.CharField(max_length=10, choices=StepChannel)
    delay_hours = models.FloatField()
    subject = models.TextField(blank=True)
    body = models.TextField(blank=True)
    is_removed = models.BooleanField(default=False)

    class Meta:
        constraints = [referable("step"), one_of("step_channel", "channel", StepChannel.values)]
        indexes = [models.Index(name="step_by_sequence", fields=["workspace", "sequence", "number"])]

    @property
    def delay(self) -> timedelta:
        return timedelta(hours=self.delay_hours)

    @property
    def is_message(self) -> bool:
        return self.channel in (StepChannel.EMAIL, StepChannel.SMS)


_live_steps = prepared(lambda pk: Step.objects.filter(sequence_id=pk, is_removed=False).order_by("number"))


class Enrollment(TenantModel):
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="enrollments")
    sequence = TenantForeignKey(Sequence, models.DO_NOTHING, related_name="enrollments")
    status = models.CharField(max_length=20, choices=EnrollmentStatus)
    reason = models.TextField(blank=True, help_text="Why it ended.")
    step = TenantForeignKey(Step, models.DO_NOTHING, null=True, blank=True, related_name="+")
    done_steps = ArrayField(models.UUIDField(), default=list, blank=True)
    # What the current step's delay counts from.
    last_step_at = models.DateTimeField(default=timezone.now)
    not_before = models.DateTimeField(null=True, blank=True, help_text="The lead is out of the office until then.")
    # When the current step is taken. Null while its message is under way, and once the enrolment has ended.
    due_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            referable("enrollment"),
            one_of("enrollment_status", "status", EnrollmentStatus.values),
            models.UniqueConstraint(
                name="enrollment_live_once",
                fields=["workspace", "contact", "sequence"],
                condition=models.Q(status__in=LIVE),
            ),
        ]
        indexes = [
            models.Index(name="enrollment_by_contact", fields=["workspace", "contact"]),
            models.Index(name="enrollment_by_sequence", fields=["workspace", "sequence", "id"]),
            # Reports count from these alone.
            models.Index(
                name="enrollment_for_reports",
                fields=["workspace", "sequence", "contact"],
                include=["created_at", "status"],
            ),
            models.Index(name="enrollment_by_status", fields=["workspace", "status"]),
            models.Index(name="enrollment_due", fields=["workspace", "due_at"], condition=models.Q(status="active")),
        ]

    @property
    def is_live(self) -> bool:
        return self.status in LIVE

    @property
    def is_away(self) -> bool:
        return self.not_before is not None and self.not_before > timezone.now()
