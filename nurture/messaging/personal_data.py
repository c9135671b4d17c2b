from django.db.models import QuerySet

from nukipa.core.connections.providers import providers
from nukipa.core.personal_data import Subject, declare, may_mention, recipients
from nurture.messaging.models import Message, MessageStatus

WORDS_AND_ADDRESSES = ["subject", "body", "reason", "their_address", "header_id", "external_id"]


def _erase(subject: Subject, messages: QuerySet[Message]) -> None:
    """The rows stay for the figures. Without its ids, no later reply or receipt finds its way to one."""
    messages.filter(status=MessageStatus.PENDING).update(
        status=MessageStatus.BLOCKED, due_at=None, awaits_release=False
    )
    messages.update(**dict.fromkeys(WORDS_AND_ADDRESSES, ""), media_urls=[], is_dismissed=True)


def _providers(subject: Subject) -> set[str]:
    used = Message.objects.filter(contact_id__in=subject.ids).values_list("provider", flat=True).distinct()
    return {providers[name].label for name in used if name in providers}


declare(
    Message,
    "Messages",
    exported=[
        "created_at",
        "channel",
        "direction",
        "status",
        "their_address",
        "subject",
        "body",
        "media_urls",
        "sent_at",
        "opened_at",
        "clicked_at",
    ],
    erase=_erase,
)
may_mention[Message] = ["subject", "body", "their_address"]
recipients.append(_providers)
