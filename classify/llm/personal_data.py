from classify.llm.models import Classification
from nukipa.core.personal_data import REDACTED_IN_THE_DATABASE, declare, recipients

JUDGEMENT = ["score_fit", "score_intent", "is_spam", "suggested_stage", "suggested_status", "next_best_action"]

declare(
    Classification,
    "Classifications",
    exported=["created_at", "model", *JUDGEMENT, "factors"],
    kept_because=REDACTED_IN_THE_DATABASE,
)
recipients.append(
    lambda subject: ["the AI provider"] if Classification.objects.filter(contact_id__in=subject.ids).exists() else []
)
