from django.db.models import QuerySet

from crm.privacy.models import PrivacyRequest
from nukipa.core.approvals.models import Approval
from nukipa.core.files.models import StoredFile
from nukipa.core.personal_data import Subject, declare, may_mention


def _erase(subject: Subject, requests: QuerySet[PrivacyRequest]) -> None:
    StoredFile.objects.filter(pk__in=list(requests.values_list("file_id", flat=True))).delete()
    Approval.objects.filter(pk__in=requests.values("approval_id")).update(reason="")
    # The reason for an erasure that is done has had their details struck out.
    requests.exclude(kind="erasure", completed_at__isnull=False).update(reason="")


declare(PrivacyRequest, "Privacy requests", exported=["created_at", "kind", "reason", "completed_at"], erase=_erase)
may_mention[PrivacyRequest] = ["reason"]
