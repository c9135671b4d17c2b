from django.db import models

from nukipa.core.approvals.models import Approval
from nukipa.core.connections.models import Connection
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable

SYSTEMS = {"hubspot": "HubSpot", "salesforce": "Salesforce", "pipedrive": "Pipedrive", "csv": "CSV"}


class Strategy(models.TextChoices):
    MOST_RECENT = "most_recent_wins", "The most recent change wins"
    THEIRS = "source_wins", "Theirs wins"
    OURS = "target_wins", "Ours wins"
    MANUAL = "manual", "Ask an admin"


class Mode(models.TextChoices):
    FIRST = "first", "First import"
    ON_DEMAND = "on_demand", "On demand"
    SCHEDULED = "scheduled", "Scheduled"
    CHANGES = "changes", "After a change"


class LinkState(models.TextChoices):
    LINKED = "linked"
    DELETED = "deleted", "Deleted there"
    ERASED = "erased", "Erased here"


class SyncState(TenantModel):
    connection = TenantForeignKey(Connection, models.CASCADE, related_name="+")
    approval = TenantForeignKey(Approval, models.SET_NULL, null=True, blank=True, related_name="+")
    # When the approved first run began. Nothing is read or sent before.
    started_at = models.DateTimeField(null=True, blank=True)
    cursor = models.JSONField(default=dict, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="sync_state_once", fields=["workspace", "connection"])]


class SyncLink(TenantModel):
    """A contact and its record there. It outlives the connection, so that an erased person stays away."""

    provider = models.CharField(max_length=50)
    # One of the two is missing while a record that only one side has is parked.
    contact = TenantForeignKey("contacts.Contact", models.CASCADE, null=True, blank=True, related_name="+")
    remote_id = models.CharField(max_length=100, null=True, blank=True)
    state = models.CharField(max_length=10, choices=LinkState, default=LinkState.LINKED.value)
    # Each field as [ours, theirs] at the last sync. Two values, so that their way of spelling one is no change.
    agreed = models.JSONField(default=dict, blank=True)
    remote_changed_at = models.DateTimeField(null=True, blank=True)
    problem = models.TextField(blank=True)
    # A digest of what they refused, which is not sent again.
    refused = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            referable("sync_link"),
            one_of("sync_link_state", "state", LinkState.values),
            models.UniqueConstraint(name="sync_link_once", fields=["workspace", "provider", "remote_id"]),
        ]
        indexes = [
            models.Index(name="sync_link_by_contact", fields=["workspace", "contact"]),
            models.Index(name="sync_link_parked", fields=["workspace", "id"], condition=~models.Q(problem="")),
        ]

    def __str__(self) -> str:
        return f"{self.system} {self.remote_id or ''}".strip()

    @property
    def system(self) -> str:
        return SYSTEMS[self.provider]


class SyncConflict(TenantModel):
    """A field that changed on both sides, and stays as it is on both until an admin decides."""

    link = TenantForeignKey(SyncLink, models.CASCADE, related_name="conflicts")
    field = models.CharField(max_length=120)
    ours = models.JSONField(null=True, blank=True)
    theirs = models.JSONField(null=True, blank=True)
    ours_changed_at = models.DateTimeField()
    theirs_changed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="sync_conflict_once", fields=["workspace", "link", "field"])]


class SyncNotice(TenantModel):
    """A record of theirs, or a contact, to look at without waiting for the next poll."""

    connection = TenantForeignKey(Connection, models.CASCADE, related_name="+")
    remote_id = models.CharField(max_length=100, blank=True)
    contact = TenantForeignKey("contacts.Contact", models.CASCADE, null=True, blank=True, related_name="+")

    class Meta:
        indexes = [models.Index(name="sync_notice_in_order", fields=["workspace", "connection", "id"])]


class SyncRun(TenantModel):
    connection = TenantForeignKey(Connection, models.CASCADE, related_name="+")
    mode = models.CharField(max_length=10, choices=Mode)
    counts = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    # For CSV, where the importer has the details.
    import_id = models.UUIDField(null=True, blank=True)

    class Meta:
        constraints = [one_of("sync_run_mode", "mode", Mode.values)]
        indexes = [models.Index(name="sync_run_in_order", fields=["workspace", "connection", "id"])]

    @property
    def summary(self) -> str:
        return ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in sorted(self.counts.items()))
