"""A sequence's figures, and the brake that they work."""

from typing import Any
from uuid import UUID

from django.db.models import Count, Q

from nukipa.core.actors import Actor
from nukipa.core.audit.services import audit
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import admin_ids
from nurture.messaging.models import Message
from nurture.sequences.models import LIVE, Sequence

OUTCOMES = ("sent", "delivered", "opened", "clicked", "replied", "bounced", "complained", "opted_out")
JUDGED_SENDS = 1000
# One bounce among three sends is 33%, and means nothing.
FEWEST = {"bounce": 5, "complaint": 2, "opt_out": 5}
STAMPS = {"bounce": "bounced_at", "complaint": "complained_at", "opt_out": "opted_out_at"}


def step_figures(sequence: Sequence) -> list[dict[str, Any]]:
    counts = {name: Count(f"{name}_at") for name in OUTCOMES}
    counts |= {name: Count("id", filter=Q(status=name)) for name in ("blocked", "failed", "unknown")}
    rows = sequence.messages.values_list("step_id").annotate(**counts)
    by_step = {step_id: dict(zip(counts, figures, strict=True)) for step_id, *figures in rows}
    waiting = dict(sequence.enrollments.filter(status__in=LIVE).values_list("step_id").annotate(Count("id")))
    return [
        {"step": step.number, "waiting": waiting.get(step.pk, 0), **by_step.get(step.pk, dict.fromkeys(counts, 0))}
        for step in sequence.live_steps()
    ]


def enrollment_counts(sequence: Sequence) -> dict[str, int]:
    return dict(sequence.enrollments.values_list("status").annotate(Count("id")).order_by("status"))


def brake_if_harmful(sequence_id: UUID) -> None:
    sequence = Sequence.objects.get(pk=sequence_id)
    sends = sequence.messages.filter(claimed_at__gte=sequence.activated_at, is_sandbox=False).order_by("-id")
    latest = Message.objects.filter(pk__in=sends.values("pk")[:JUDGED_SENDS])
    totals = latest.aggregate(all=Count("id"), **{name: Count(column) for name, column in STAMPS.items()})
    for name, fewest in FEWEST.items():
        limit = getattr(sequence, f"max_{name}_percent")
        if totals[name] >= fewest and 100 * totals[name] / totals["all"] > limit:
            reason = (
                f"{totals[name]} {name.replace('_', '-')}s in {totals['all']} sends is over its limit of {limit:g}%."
            )
            if Sequence.objects.filter(pk=sequence_id, active=True).update(active=False, paused_reason=reason):
                audit(Actor.system("sequence"), "sequence.paused_itself", name=sequence.name, reason=reason)
                notify(
                    admin_ids(),
                    f"“{sequence}” paused itself: {reason}",
                    link=f"/sequences/{sequence_id}/",
                    is_urgent=True,
                )
                announce(EVERYTHING)
            return
