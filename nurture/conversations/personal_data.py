from crm.timeline.models import Activity
from nukipa.core.personal_data import Subject, declare, may_mention, recipients
from nurture.conversations.models import CallEntry, CallStatus, Conversation, Timer

declare(Conversation, "Conversations", exported=["last_inbound_at", "last_text", "said_no"], deleted=True)
declare(Timer, "Timers", deleted=True)
declare(
    CallEntry,
    "Calls",
    exported=["created_at", "reason", "status", "outcome", "completed_at"],
    blanked={"reason": "", "outcome": "", "status": CallStatus.DONE.value},
)
may_mention[Conversation] = ["last_text"]
SHOWS_A_RECIPIENT = {"reply_advice": "the AI provider", "call_dialled": "Twilio"}


def _recipients(subject: Subject) -> set[str]:
    found = Activity.objects.filter(contact_id__in=subject.ids, kind__in=SHOWS_A_RECIPIENT)
    return {SHOWS_A_RECIPIENT[kind] for kind in found.values_list("kind", flat=True)}


recipients.append(_recipients)
