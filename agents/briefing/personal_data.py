from agents.briefing.models import Briefing
from nukipa.core.personal_data import declare, may_mention

declare(
    Briefing,
    "Briefings",
    deleted=True,
    find=lambda subject: Briefing.objects.filter(record_ids__overlap=list(subject.ids)),
)
may_mention[Briefing] = ["text"]
