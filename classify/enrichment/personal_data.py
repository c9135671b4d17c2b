from django.db.models import Q, QuerySet

from classify.enrichment import models
from classify.enrichment.profiles import provider_label
from nukipa.core.personal_data import Subject, declare, recipients


def _answers(person: Subject) -> QuerySet[models.Answer]:
    return models.Answer.objects.filter(Q(contact_id__in=person.ids) | Q(key__in=person.addresses))


def _providers_asked(person: Subject) -> list[str]:
    """A question about a company gives away only its domain."""
    calls = models.Usage.objects.filter(contact_id__in=person.ids).exclude(subject=models.Subject.COMPANY)
    return sorted(map(provider_label, calls.values_list("provider", flat=True).distinct()))


declare(models.ContactProfile, "Enriched values", exported=["found", "verdicts", "checked_at"], deleted=True)
declare(
    models.Answer,
    "Answers of data providers",
    exported=["subject", "key", "provider", "outcome", "data", "created_at"],
    deleted=True,
    find=_answers,
)
declare(
    models.Usage,
    "Lookups at data providers",
    exported=["provider", "subject", "outcome", "created_at"],
    blanked={"contact_id": None, "domain": "", "question": None},
)
recipients.append(_providers_asked)
