"""What providers have said before, and for how long it holds."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.utils import timezone

from classify.enrichment.adapters.base import Data, Result
from classify.enrichment.models import Answer, Outcome, Subject
from nukipa.core.prepared import prepared

FACTS = timedelta(days=30)
SOCIAL_LINKS = timedelta(days=90)
VERDICTS = timedelta(days=7)
MISSES = timedelta(days=7)
KEPT = (Outcome.HIT, Outcome.MISS, Outcome.BARRED)

_answers_on = prepared(lambda key: Answer.objects.filter(key=key).order_by("-created_at"))


@dataclass(frozen=True)
class Question:
    subject: Subject
    key: str
    # Whether a newer value of a field would be of any use.
    is_wanted: Callable[[str], bool] = lambda name: True
    # For a refresh, when it was asked for. What it has fetched since holds, so a retry does not pay again.
    not_before: datetime | None = None


def still_good(answer: Answer) -> Data:
    def holds(name: str) -> bool:
        if name == "technologies" and answer.is_company_edited:
            return False
        lifetime = SOCIAL_LINKS if name.startswith("social_links.") else VERDICTS if name == "email_status" else FACTS
        return timezone.now() < answer.created_at + lifetime

    return {name: value for name, value in answer.data.items() if holds(name)}


class Known:
    """The cache's part in one question."""

    def __init__(self, question: Question) -> None:
        everything = _answers_on(question.key)
        answers = [each for each in everything if each.subject == question.subject]
        answers = [each for each in answers if not question.not_before or each.created_at >= question.not_before]
        missed_since = timezone.now() - MISSES
        self.is_barred = any(each.outcome == Outcome.BARRED for each in everything)
        self.missed = {a.provider for a in answers if a.outcome == Outcome.MISS and a.created_at > missed_since}
        self.hit = next((each for each in answers if still_good(each)), None)
        lapsed = self.hit.data.keys() - still_good(self.hit).keys() if self.hit else ()
        self.is_enough = self.hit is not None and not any(map(question.is_wanted, lapsed))


def store(question: Question, result: Result, contact_id: UUID) -> None:
    if result.outcome in KEPT:
        answer = Answer(subject=question.subject, key=question.key, provider=result.source, outcome=result.outcome)
        answer.data, answer.contact_id = result.data, None if question.subject == Subject.COMPANY else contact_id
        Answer.objects.bulk_create(
            [answer],
            update_conflicts=True,
            unique_fields=["workspace", "key", "subject", "provider"],
            update_fields=["outcome", "data", "contact", "is_company_edited", "created_at"],
        )
