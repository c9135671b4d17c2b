from nukipa.core.approvals.models import Approval
from nukipa.core.personal_data import declare, may_mention

declare(
    Approval,
    "Approvals",
    kept_because="It is the record of a decision, and its arguments are ids.",
    find=lambda subject: Approval.objects.none(),
)
may_mention[Approval] = ["summary", "link", "reason"]
