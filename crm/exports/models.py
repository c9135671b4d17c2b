from django.db import models
from django.utils import timezone

from nukipa.core.approvals.models import Approval, Decision
from nukipa.core.files.models import StoredFile
from nukipa.core.jobs.models import JobStatus
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Export(TenantModel):
    format = models.CharField(max_length=10)
    approval = TenantForeignKey(Approval, models.CASCADE, related_name="+")
    file = TenantForeignKey(StoredFile, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        indexes = [models.Index(name="export_by_time", fields=["workspace", "id"])]

    @property
    def is_ready(self) -> bool:
        return self.file is not None and self.file.expires_at > timezone.now()

    @property
    def status(self) -> str:
        job = self.approval.job
        if self.approval.status != Decision.APPROVED:
            return "pending_approval" if self.approval.status == Decision.PENDING else self.approval.status
        if job is None or job.status == JobStatus.SUCCEEDED:
            return JobStatus.SUCCEEDED.value if self.is_ready else "expired"
        return job.status
