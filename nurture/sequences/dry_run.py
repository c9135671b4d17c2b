"""What a sequence would do to one lead, if they never answered. It asks the real gate, and writes nothing."""

from datetime import datetime
from typing import Any

from django.utils import timezone

from crm.contacts.models import Contact
from nurture.messaging import gate
from nurture.messaging.models import Message, Origin
from nurture.sequences import enrolling
from nurture.sequences.advancing import task_for
from nurture.sequences.merge_fields import render
from nurture.sequences.models import Sequence, Step

MOST_DEFERRALS = 10


def dry_run(sequence: Sequence, contact: Contact) -> dict[str, Any]:
    moment, subject = timezone.now(), ""
    touches: list[datetime] = []
    steps = []
    for step in sequence.live_steps():
        moment += step.delay
        row: dict[str, Any] = {"step": step.number, "channel": step.channel}
        if step.is_message:
            moment, outcome, reason = _through_the_gate(step, contact, moment, touches)
            touches += [moment] if outcome != "blocked" else []
            if step.channel == "email":
                subject = render(step.subject, contact).text or f"Re: {subject.removeprefix('Re: ')}"
            row |= {"subject": subject if step.channel == "email" else "", "body": render(step.body, contact).text}
        else:
            task, outcome, reason = task_for(step, contact), "task", ""
            row |= {"subject": task["title"], "body": task["notes"]}
        steps.append(row | {"at": moment, "outcome": outcome, "reason": reason})
    return {"conflicts": enrolling.conflicts(contact, sequence), "steps": steps}


def _through_the_gate(
    step: Step, contact: Contact, moment: datetime, touches: list[datetime]
) -> tuple[datetime, str, str]:
    message = Message(channel=step.channel, origin=Origin.SEQUENCE, sequence=step.sequence, step=step)
    reasons: list[str] = []
    for _ in range(MOST_DEFERRALS):
        verdict = gate.ask(gate.Case(message, contact, moment, tuple(touches)))
        if verdict is None:
            return moment, "sandbox" if contact.is_test else "sent", " ".join(dict.fromkeys(reasons))
        if isinstance(verdict, gate.Block) or verdict.until is None:
            return moment, "blocked" if isinstance(verdict, gate.Block) else "held", verdict.reason
        moment = verdict.until
        reasons.append(verdict.reason)
    return moment, "held", reasons[-1]
