from crm.deals.models import ANONYMOUS_NAME, Deal
from nukipa.core.personal_data import declare, may_mention

declare(
    Deal,
    "Deals",
    exported=["created_at", "name", "amount", "currency", "stage", "expected_close"],
    blanked={"name": ANONYMOUS_NAME},
)
may_mention[Deal] = ["name"]
