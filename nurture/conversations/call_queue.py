"""Who should be called, in what order, and by whom."""

from datetime import timedelta
from typing import Any
from uuid import UUID

import phonenumbers
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.consents import opt_outs, suppressions
from crm.consents.ledger import Standing
from crm.consents.models import ConsentType, Refusal
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.routing.responses import note_response
from crm.timeline.services import Entry, already_recorded, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.workspaces.members import owner_or_team, working_members
from nukipa.core.workspaces.models import current_workspace, local_moment
from nurture.conversations import priorities, timers
from nurture.conversations.models import CallEntry, CallStatus, TimerKind
from nurture.conversations.states import conversation_with, happen
from nurture.sequences import enrolling
from nurture.sequences.models import EnrollmentStatus

OUTCOMES = {
    "connected": "Talked",
    "meeting_booked": "Meeting booked",
    "not_interested": "Not interested",
    "no_answer": "No answer",
    "voicemail": "Left a voicemail",
    "callback": "Call back",
    "wrong_number": "Wrong number",
    "opt_out": "Asked us to stop",
}
CALL_BACK = {"callback", "call_back"}
TRY_AGAIN = {"no_answer", "voicemail", "busy", *CALL_BACK}
CLOSES_NUMBER = {"wrong_number": Refusal.WRONG_NUMBER, "opt_out": Refusal.OPT_OUT}
# After this, a colleague may take over a claim.
CLAIM_LASTS = timedelta(minutes=30)


def open_entries() -> QuerySet[CallEntry]:
    priorities.refresh()
    return CallEntry.objects.filter(status=CallStatus.OPEN).select_related("contact")


def unfinished(contact_id: UUID) -> QuerySet[CallEntry]:
    return CallEntry.objects.filter(contact_id=contact_id).exclude(status=CallStatus.DONE)


unfinished_entry = prepared(unfinished)


def channel_score(contact: Contact) -> int:
    if not (contact.email and contact.phone):
        return 50
    is_landline = phonenumbers.number_type(phonenumbers.parse(contact.phone)) == phonenumbers.PhoneNumberType.FIXED_LINE
    return 50 if is_landline else 100


def why_no_call(contact: Contact) -> str:
    """The gate for calls. Blank if a rep may ring."""
    if not contact.phone:
        return "The lead has no phone number."
    if reasons := suppressions.reasons_for([contact.phone])[contact.phone]:
        return f"This number is suppressed: it {Refusal(min(reasons)).label}."
    if contact.do_not_contact:
        return "The lead is marked do not contact."
    consent = Standing(contact.pk)
    if consent.is_withdrawn(ConsentType.SALES_OUTREACH):
        return "Consent to sales_outreach was withdrawn."
    if current_workspace().requires_opt_in and not consent.is_granted(ConsentType.SALES_OUTREACH):
        return "This workspace requires opt-in, and the lead has not given consent to sales_outreach."
    return ""


def add(actor: Actor, contact: Contact, confidence: float, reason: str) -> None:
    """For a locked contact whose state calls for it. One who is in the queue is moved up instead."""
    if refresh(contact, confidence, reason):
        return
    entry = CallEntry.objects.create(
        contact=contact,
        reason=reason,
        confidence=confidence,
        last_inbound_at=timezone.now(),
        channel_score=channel_score(contact),
        assignee_id=contact.owner_user_id,
    )
    priorities.refresh(entry.pk)
    happen(actor, contact, "call_queued", {"entry_id": entry.pk, "reason": reason, "confidence": confidence})
    timers.cancel(contact.pk, *timers.SILENCE)
    notify(
        owner_or_team(contact.owner_user_id),
        f"Call {contact}. {reason}",
        link=f"/calls/?contact={contact.pk}",
        contact_id=contact.pk,
        is_urgent=True,
    )
    announce("calls")


def refresh(contact: Contact, confidence: float = 0, reason: str = "") -> bool:
    """The lead has been in touch again. False if they have no entry."""
    entry = unfinished_entry.first(contact.pk)
    if entry is None:
        return False
    if confidence >= entry.confidence:
        entry.confidence, entry.reason = confidence, reason
    entry.last_inbound_at, entry.channel_score = timezone.now(), channel_score(contact)
    if confidence or entry.outcome not in CALL_BACK:  # A "thanks" does not undo the time that was agreed.
        entry.status = CallStatus.OPEN.value
        timers.cancel(contact.pk, TimerKind.FOLLOW_UP)
    save_row(entry)
    priorities.refresh(entry.pk)
    announce("calls")
    return True


def bring_back(contact: Contact) -> None:
    if entry := unfinished(contact.pk).first():
        unfinished(contact.pk).update(status=CallStatus.OPEN)
        link = f"/calls/?contact={contact.pk}"
        notify(
            owner_or_team(entry.assignee_id), f"It is time to call {contact} again.", link=link, contact_id=contact.pk
        )
        announce("calls", f"contact:{contact.pk}")


def close(actor: Actor, contact: Contact, outcome: str, notes: str = "") -> None:
    if unfinished(contact.pk).update(status=CallStatus.DONE, outcome=outcome, completed_at=timezone.now()):
        happen(actor, contact, "call_completed", {"outcome": outcome, "notes": notes})
        timers.cancel(contact.pk, TimerKind.FOLLOW_UP)
        announce("calls")


def close_number(actor: Actor, contact: Contact, number: str | None, refusal: Refusal, **proof: Any) -> None:
    """The no counts for the lead even if their number has been removed meanwhile."""
    if number:
        opt_outs.refuse_address(actor, number, refusal, contact.pk, **proof)
    else:
        opt_outs.apply_refusal(actor, [lock_contact(contact.pk)], "phone", refusal, **proof)


def _lock_for(actor: Actor, entry_id: UUID) -> tuple[Contact, CallEntry]:
    """The entry, if it is this actor's to work on."""
    actor.require(Role.REP)
    contact_id, phone = CallEntry.objects.values_list("contact_id", "contact__phone").get(pk=entry_id)
    opt_outs.lock_holders(phone, also=contact_id)  # An outcome may close the number for all who share it.
    contact, entry = lock_contact(contact_id), CallEntry.objects.get(pk=entry_id)
    if entry.status == CallStatus.DONE:
        raise Conflict("This call has been completed.")
    other = entry.claimer
    is_anothers = other is not None and (other.user_id, other.key_id) != (actor.user_id, actor.key_id)
    if other and is_anothers and entry.claimed_at and timezone.now() - entry.claimed_at < CLAIM_LASTS:
        raise Conflict(f"{other.name} has claimed this call.")
    return contact, entry


@transaction.atomic
def claim(actor: Actor, entry_id: UUID) -> CallEntry:
    contact, entry = _lock_for(actor, entry_id)
    if refusal := why_no_call(contact):
        raise Conflict(refusal)
    entry.claimed_by, entry.claimed_at = actor.to_json(), timezone.now()
    if actor.user_id in {member.user_id for member in working_members()}:
        entry.assignee_id = actor.user_id
    entry.save(update_fields=["claimed_by", "claimed_at", "assignee"])
    announce("calls")
    return entry


@transaction.atomic
def release(actor: Actor, entry_id: UUID) -> CallEntry:
    contact, entry = _lock_for(actor, entry_id)
    entry.claimed_by, entry.claimed_at, entry.assignee_id = None, None, contact.owner_user_id
    entry.save(update_fields=["claimed_by", "claimed_at", "assignee"])
    announce("calls")
    return entry


@transaction.atomic
def complete(actor: Actor, entry_id: UUID, given: dict[str, Any]) -> CallEntry:
    """Any outcome closes the entry, but for those that mean "try again"."""
    contact, entry = _lock_for(actor, entry_id)
    cleaners: dict[str, values.Cleaner] = {
        "outcome": lambda text: values.required_line(text, 100).lower().replace("-", "_").replace(" ", "_"),
        "notes": lambda text: values.text(text, 4000),
        "call_back_at": local_moment,
    }
    fields = values.clean_fields(given, cleaners, required=["outcome"])
    outcome, notes = fields["outcome"], fields.get("notes", "")
    note_response(contact.pk)
    if outcome in TRY_AGAIN:
        again_at = fields.get("call_back_at") or timezone.now() + timedelta(
            seconds=current_workspace().follow_up_after_seconds
        )
        unfinished(contact.pk).update(status=CallStatus.LATER, outcome=outcome, claimed_by=None, claimed_at=None)
        timers.arm(contact, TimerKind.FOLLOW_UP, again_at)
        record(actor, [Entry(contact, "call_attempted", {"outcome": outcome, "notes": notes, "again_at": again_at})])
        announce("calls")
    else:
        conversation = conversation_with(contact)
        conversation.awaiting_since = conversation.awaiting_since if conversation.hold_reason else None
        conversation.said_no = outcome in ("not_interested", *CLOSES_NUMBER)
        conversation.save()
        close(actor, contact, outcome, notes)
        announce("inbox")
    if outcome in CLOSES_NUMBER:
        close_number(actor, contact, contact.phone, CLOSES_NUMBER[outcome], source="manual")
    elif outcome == "not_interested":
        enrolling.end_all(actor, contact.pk, EnrollmentStatus.COMPLETED, "The lead said no in a call.")
    entry.refresh_from_db()
    return entry


@transaction.atomic
def note_dialled(actor: Actor, contact_id: UUID, key: str, status: str) -> None:
    """How the provider says the lead's end of a call went. The outcome is still the rep's to give."""
    if already_recorded(key) is None and Contact.objects.filter(pk=contact_id).exists():
        record(actor, [Entry(lock_contact(contact_id), "call_dialled", {"status": status}, key)])
