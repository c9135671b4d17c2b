from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from nukipa.core.actors import Actor
from nukipa.core.files.models import StoredFile
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable


class Phase(models.TextChoices):
    PREVIEW = "preview"
    IMPORT = "import"
    UNDO = "undo"


class Outcome(models.TextChoices):
    CREATED = "created"
    UPDATED = "updated"
    UNCHANGED = "unchanged"
    REJECTED = "rejected"


class Import(TenantModel):
    file_name = models.CharField(max_length=255)
    # Deleted as soon as every row is in.
    file = TenantForeignKey(StoredFile, models.SET_NULL, null=True, blank=True, related_name="+")
    requested_by = models.JSONField()
    options = models.JSONField()
    phase = models.CharField(max_length=10, choices=Phase)
    job = TenantForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    # How the file was understood: its format, columns, open questions and notes.
    reading = models.JSONField(default=dict, blank=True)
    preview = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    # Rows by outcome. Their sum is where an interrupted import goes on.
    counts = models.JSONField(default=dict, blank=True)
    undone = models.JSONField(default=dict, blank=True)

    class Meta:
        constraints = [referable("import"), one_of("import_phase", "phase", Phase.values)]

    def __str__(self) -> str:
        return self.file_name

    @property
    def requester(self) -> Actor:
        return Actor.from_json(self.requested_by)

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.is_open

    @property
    def status(self) -> str:
        status = self.job.status if self.job else JobStatus.SUCCEEDED.value
        if status == JobStatus.SUCCEEDED:
            return {"preview": "previewed", "import": "succeeded", "undo": "undone"}[self.phase]
        return {"preview": "previewing", "undo": "undoing"}.get(self.phase, status) if self.is_busy else status


class ImportRow(TenantModel):
    """What became of one row of the file."""

    source = TenantForeignKey(Import, models.CASCADE, related_name="rows")
    number = models.IntegerField()
    outcome = models.CharField(max_length=10, choices=Outcome)
    contact_id = models.UUIDField(null=True, blank=True)
    # For a contact that existed, each field's `from` and `to`: what undo needs.
    changes = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    warnings = models.JSONField(default=list, blank=True)
    reason = models.TextField(blank=True)
    cells = models.JSONField(default=list, blank=True)
    undo_remark = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="import_row_once", fields=["workspace", "source", "number"])]
