from django.db.models import Q, QuerySet

from agents.team.models import AgentRun, DraftMessage
from nukipa.core.personal_data import Subject, declare, recipients


def _about_them(subject: Subject) -> QuerySet[AgentRun]:
    """Whole conversations, since each answer may repeat the one before. They hold others too, so none is exported."""
    named = subject.mentioned_in(AgentRun.objects.all(), "task", "content", "calls")
    touching = AgentRun.objects.filter(Q(record_ids__overlap=list(subject.ids)) | Q(pk__in=named.values("pk")))
    return AgentRun.objects.filter(conversation_id__in=touching.values("conversation_id"))


declare(AgentRun, "Agent conversations", deleted=True, find=_about_them)
declare(DraftMessage, "Drafted messages", exported=["created_at", "channel", "subject", "body"], deleted=True)
recipients.append(
    lambda subject: (
        ["the AI provider"]
        if AgentRun.objects.filter(record_ids__overlap=list(subject.ids), tokens__gt=0).exists()
        else []
    )
)
