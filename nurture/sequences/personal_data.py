from nukipa.core.personal_data import declare
from nurture.sequences.models import Enrollment

declare(
    Enrollment,
    "Enrolments",
    exported=["created_at", "sequence__name", "status", "reason", "ended_at"],
    kept_because="It holds only our own words, and ends with the erasure.",
)
