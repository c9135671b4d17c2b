from crm.capture.models import HeldSubmission
from nukipa.core.personal_data import declare

declare(
    HeldSubmission,
    "Held submissions",
    exported=["created_at", "answers", "origin"],
    deleted=True,
    find=lambda subject: subject.mentioned_in(HeldSubmission.objects.all(), "answers"),
)
