"""Picks a sequence for a lead, and says on the timeline why, or why none."""

from uuid import UUID

from django.db import transaction

from classify.scoring.services import rescore
from crm.consents.ledger import Standing
from crm.contacts.models import Contact, Stage, Status
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nurture.sequences import enrolling
from nurture.sequences.causes import GOVERNED
from nurture.sequences.entry_rules import why_not
from nurture.sequences.models import Enrollment, Sequence

MATCHER = Actor.system("matcher", label="The sequence matcher")
MOST_EXPLAINED = 5


@transaction.atomic
def match(contact_id: UUID, is_spam: bool | None = None) -> Enrollment | None:
    """`is_spam` is the verdict of the run that led here. A person's own decision comes before it."""
    # Entry rules read the score, which a worker may not have got to yet.
    contact = next(iter(rescore([contact_id])), None)
    if contact is None:
        return None
    sequence, reason = _choose(contact, contact.is_spam if contact.is_spam_decided else is_spam)
    body = {"matched": sequence is not None, "sequence_id": sequence and sequence.pk, "reason": reason}
    record(MATCHER, [Entry(contact, "nurture_match_result", body)])
    return enrolling.begin(MATCHER, contact, sequence) if sequence else None


def _choose(contact: Contact, is_spam: bool | None) -> tuple[Sequence | None, str]:
    if is_spam is True:
        return None, "The lead is marked as spam."
    if contact.stage in (Stage.CUSTOMER, Stage.DISQUALIFIED):
        return None, f"The lead's stage is {contact.stage}."
    if contact.status == Status.UNQUALIFIED:
        return None, "The lead is unqualified."
    form = contact.activities.filter(kind="form_submission").order_by("-id").values_list("body", flat=True).first()
    been_in = set(contact.enrollments.values_list("sequence_id", flat=True))
    consent, refusals = Standing(contact.pk), []
    for sequence in Sequence.objects.filter(active=True).exclude(entry_rules={}).order_by("-priority", "id"):
        why = (
            "the lead has been in it before."
            if sequence.pk in been_in
            else why_not(sequence.entry_rules, contact, form)
        )
        if why is None:
            # Touches today are no obstacle: the gate puts the first step off until tomorrow.
            conflicts = enrolling.conflicts(contact, sequence)
            obstacles = [each["message"] for each in conflicts if each["type"] != "rate_limit"] + [
                f"Consent to {name} was withdrawn."
                for name, channel in GOVERNED.items()
                if consent.is_withdrawn(name) and enrolling.relies_on(sequence, channel)
            ]
            if not obstacles:
                return sequence, f"“{sequence}” takes leads by {', '.join(sequence.entry_rules)}, and this one fits."
            why = obstacles[0]
        refusals.append(f"“{sequence}”: {why.rstrip('.')}.")
    return None, " ".join(refusals[:MOST_EXPLAINED]) or "No active sequence has entry rules."
