from nukipa.core.approvals.models import Approval
from nukipa.core.personal_data import may_mention

may_mention[Approval] = ["summary", "link", "reason"]
