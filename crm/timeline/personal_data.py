from crm.timeline.models import Activity
from nukipa.core.personal_data import REDACTED_IN_THE_DATABASE, declare

declare(
    Activity,
    "Activities",
    exported=["created_at", "kind", "actor_kind", "source", "body", "previous_state", "new_state"],
    kept_because=REDACTED_IN_THE_DATABASE,
)
