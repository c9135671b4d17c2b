from django.conf import settings
from django.db import models
from django.db.models.functions import Now

from nukipa.core.actors import Actor
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class Conversation(TenantModel):
    """What is known of the exchange with one lead, beside their `lead_state`."""

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="conversations")
    our_number = models.TextField(blank=True)
    pivots = models.SmallIntegerField(default=0)
    last_inbound_at = models.DateTimeField(null=True, blank=True)
    last_text = models.TextField(blank=True, help_text="The start of their latest message.")
    awaiting_since = models.DateTimeField(null=True, blank=True, help_text="They wrote, and we have not answered.")
    hold_reason = models.TextField(blank=True, help_text="Why automation waits for a person's decision.")
    said_no = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="conversation_once", fields=["workspace", "contact"])]
        indexes = [
            models.Index(name="conversation_by_inbound", fields=["workspace", "last_inbound_at", "id"]),
            models.Index(
                name="conversation_longest_wait",
                fields=["workspace", "awaiting_since"],
                condition=models.Q(awaiting_since__isnull=False),
            ),
            models.Index(
                name="conversation_in_inbox",
                fields=["workspace", "last_inbound_at", "id"],
                condition=models.Q(awaiting_since__isnull=False),
            ),
        ]


class TimerKind(models.TextChoices):
    RETARGET = "7_day", "Retarget"
    PIVOT = "14_day", "Pivot"
    FOLLOW_UP = "follow_up", "Call again"


ARMED = models.Q(executed_at=None, cancelled_at=None)


class Timer(TenantModel):
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="timers")
    kind = models.CharField(max_length=10, choices=TimerKind)
    due_at = models.DateTimeField()
    executed_at = models.DateTimeField(null=True, blank=True)
    cancelled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="timer_once", fields=["workspace", "contact", "kind"]),
            one_of("timer_kind", "kind", TimerKind.values),
        ]
        indexes = [models.Index(name="timer_due", fields=["workspace", "due_at"], condition=ARMED)]


class CallStatus(models.TextChoices):
    OPEN = "open"
    LATER = "later"  # It comes back with its follow-up timer.
    DONE = "done"


class CallEntry(TenantModel):
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="call_entries")
    status = models.CharField(max_length=10, choices=CallStatus, default=CallStatus.OPEN.value)
    reason = models.TextField()
    confidence = models.FloatField()
    last_inbound_at = models.DateTimeField()
    channel_score = models.SmallIntegerField()
    priority = models.SmallIntegerField(default=0)
    # Null once it can fade no further.
    priority_holds_until = models.DateTimeField(null=True, db_default=Now(), editable=False)
    assignee = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+")
    claimed_by = models.JSONField(null=True, blank=True)
    claimed_at = models.DateTimeField(null=True, blank=True)
    outcome = models.TextField(blank=True)
    completed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "call entries"
        constraints = [
            one_of("call_entry_status", "status", CallStatus.values),
            models.UniqueConstraint(
                name="call_entry_open_once", fields=["workspace", "contact"], condition=~models.Q(status="done")
            ),
        ]
        indexes = [
            models.Index(name="call_entry_by_priority", fields=["workspace", "status", "priority", "id"]),
            models.Index(
                name="call_entry_fading",
                fields=["workspace", "priority_holds_until"],
                condition=models.Q(status="open"),
            ),
            models.Index(name="call_entry_by_contact", fields=["workspace", "contact"]),
        ]

    @property
    def claimer(self) -> Actor | None:
        return Actor.from_json(self.claimed_by) if self.claimed_by else None
