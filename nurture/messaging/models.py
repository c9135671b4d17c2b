from django.db import models

from nukipa.core.actors import Actor
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class Channel(models.TextChoices):
    EMAIL = "email"
    SMS = "sms", "SMS"


class Direction(models.TextChoices):
    OUTBOUND = "outbound"
    INBOUND = "inbound"


class Origin(models.TextChoices):
    SEQUENCE = "sequence"
    REP = "rep"
    CONFIRMATION = "confirmation"
    LEAD = "lead"


class MessageStatus(models.TextChoices):
    PENDING = "pending"
    SENDING = "sending"
    SENT = "sent"
    DELIVERED = "delivered"
    FAILED = "failed"
    BLOCKED = "blocked"
    UNKNOWN = "unknown"
    RECEIVED = "received"


# What may have reached the lead, and so counts against every limit.
MAY_HAVE_LEFT = [MessageStatus.SENDING, MessageStatus.SENT, MessageStatus.DELIVERED, MessageStatus.UNKNOWN]
NOT_KNOWN_SENT = [MessageStatus.FAILED, MessageStatus.BLOCKED, MessageStatus.UNKNOWN]


class Message(TenantModel):
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="messages")
    channel = models.CharField(max_length=10, choices=Channel)
    direction = models.CharField(max_length=10, choices=Direction, default=Direction.OUTBOUND.value)
    origin = models.CharField(max_length=20, choices=Origin)
    status = models.CharField(max_length=10, choices=MessageStatus, default=MessageStatus.PENDING.value)
    reason = models.TextField(blank=True)
    send_key = models.TextField()
    requested_by = models.JSONField()
    # A sequence's message is worded from its step at the moment of sending. Until then these are empty.
    subject = models.TextField(blank=True)
    body = models.TextField(blank=True)
    media_urls = models.JSONField(default=list, blank=True)

    enrollment = TenantForeignKey(
        "sequences.Enrollment", models.DO_NOTHING, null=True, blank=True, related_name="messages"
    )
    sequence = TenantForeignKey("sequences.Sequence", models.DO_NOTHING, null=True, blank=True, related_name="messages")
    step = TenantForeignKey("sequences.Step", models.DO_NOTHING, null=True, blank=True, related_name="messages")
    # Raised only by a person's resend. `tries` counts hand-overs that certainly did not go through.
    attempt = models.SmallIntegerField(default=1)
    tries = models.SmallIntegerField(default=0)
    # While pending, when the gate is next asked. While sending, when the worker counts as dead.
    due_at = models.DateTimeField(null=True, blank=True)
    awaits_release = models.BooleanField(default=False, help_text="It came due while its channel had no provider.")
    is_dismissed = models.BooleanField(default=False, help_text="A person has dealt with its not being sent.")

    is_sandbox = models.BooleanField(default=False)
    is_touch = models.BooleanField(default=False)
    provider = models.CharField(max_length=50, blank=True)
    our_address = models.TextField(blank=True)
    their_address = models.TextField(blank=True)
    header_id = models.TextField(blank=True, help_text="An email's Message-ID.")
    external_id = models.TextField(blank=True)

    claimed_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)
    delivered_at = models.DateTimeField(null=True, blank=True)
    opened_at = models.DateTimeField(null=True, blank=True)
    clicked_at = models.DateTimeField(null=True, blank=True)
    replied_at = models.DateTimeField(null=True, blank=True)
    bounced_at = models.DateTimeField(null=True, blank=True)
    complained_at = models.DateTimeField(null=True, blank=True)
    opted_out_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="message_once", fields=["workspace", "send_key"]),
            one_of("message_status", "status", MessageStatus.values),
            one_of("message_channel", "channel", Channel.values),
        ]
        indexes = [
            models.Index(name="message_by_time", fields=["workspace", "id"]),
            models.Index(name="message_by_contact", fields=["workspace", "contact", "id"]),
            models.Index(name="message_by_enrollment", fields=["workspace", "enrollment"]),
            models.Index(
                name="message_replied", fields=["workspace", "enrollment"], condition=models.Q(replied_at__isnull=False)
            ),
            models.Index(name="message_by_sequence", fields=["workspace", "sequence", "id"]),
            models.Index(name="message_by_status", fields=["workspace", "status", "id"]),
            models.Index(name="message_by_external_id", fields=["workspace", "external_id"]),
            models.Index(name="message_by_header_id", fields=["workspace", "header_id"]),
            models.Index(name="message_due", fields=["workspace", "due_at"], condition=models.Q(due_at__isnull=False)),
            models.Index(
                name="message_due_first",
                fields=["workspace", "due_at"],
                condition=models.Q(due_at__isnull=False, sequence=None),
            ),
            models.Index(name="message_sandbox", fields=["workspace", "id"], condition=models.Q(is_sandbox=True)),
        ]

    def __str__(self) -> str:
        return f"{self.channel} {self.pk}"

    @property
    def actor(self) -> Actor:
        return Actor.from_json(self.requested_by)

    @property
    def can_be_resent(self) -> bool:
        return self.status in NOT_KNOWN_SENT and not self.is_dismissed and self.origin != Origin.CONFIRMATION

    @property
    def can_be_dismissed(self) -> bool:
        return self.status == MessageStatus.PENDING or (self.status in NOT_KNOWN_SENT and not self.is_dismissed)

    def key_of_attempt(self, attempt: int) -> str:
        return f"{self.send_key.rpartition(':')[0]}:{attempt}"


class SenderDay(TenantModel):
    """How many messages one of our addresses has sent on one day of the workspace."""

    sender = models.TextField()
    day = models.DateField()
    count = models.IntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(name="sender_day_once", fields=["workspace", "sender", "day"])]
