from crm.contacts.models import Contact, OtherAddress, SelectionChunk
from crm.contacts.serializers import FIELDS
from nukipa.core.personal_data import declare, may_mention

declare(
    Contact,
    "Contact",
    exported=[*FIELDS, "score_breakdown", "score_reasons", "score_override"],
    kept_because="It is anonymised in place, so that counts stay right.",
    find=lambda subject: Contact.objects.filter(pk__in=subject.ids),
)
may_mention[Contact] = ["job_title", "custom", "disqualified_reason", "landing_url", "referrer_url"]
declare(OtherAddress, "Second addresses", deleted=True)
declare(
    SelectionChunk, "Selections", kept_because="They hold only ids.", find=lambda subject: SelectionChunk.objects.none()
)
