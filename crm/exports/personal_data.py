from django.db.models import QuerySet

from crm.contacts.models import SelectionChunk
from crm.exports.models import Export
from nukipa.core.approvals.models import Approval
from nukipa.core.files.models import StoredFile
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.jobs.services import cancel_all
from nukipa.core.personal_data import Subject, declare


def _with_them_in(subject: Subject) -> QuerySet[Export]:
    chunks = SelectionChunk.objects.filter(contact_ids__overlap=list(subject.ids))
    selection_ids = [str(each) for each in chunks.values_list("selection_id", flat=True)]
    return Export.objects.filter(approval__arguments__selection_id__in=selection_ids)


def _erase(subject: Subject, exports: QuerySet[Export]) -> None:
    """One that is being written may have read them already, so it is stopped. Its link may hold a search for them."""
    cancel_all(Job.objects.filter(pk__in=exports.values("approval__job_id"), status=JobStatus.RUNNING))
    StoredFile.objects.filter(pk__in=list(exports.values_list("file_id", flat=True))).delete()
    Approval.objects.filter(pk__in=exports.values("approval_id")).update(link="")


declare(Export, "Exports", erase=_erase, find=_with_them_in)
