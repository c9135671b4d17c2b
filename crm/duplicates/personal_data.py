from django.db.models import Q

from crm.duplicates.models import FormerContact, Suggestion
from nukipa.core.personal_data import declare

declare(FormerContact, "Former ids", kept_because="They hold only ids.")
declare(
    Suggestion,
    "Duplicate suggestions",
    deleted=True,
    find=lambda subject: Suggestion.objects.filter(Q(first_id__in=subject.ids) | Q(second_id__in=subject.ids)),
)
