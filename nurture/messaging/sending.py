"""Sends due messages: claim and commit, hand over, mark.

Between the commit and the mark nobody knows whether the message left. If the worker dies there, or the provider
falls silent, the message becomes `unknown` and a person decides. It is never simply sent again.
"""

import logging
from datetime import date, datetime, timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from crm.consents import opt_outs
from crm.consents.models import Refusal
from crm.contacts.services import lock_contact
from nukipa.core.actors import Actor
from nukipa.core.connections.models import Connection
from nukipa.core.connections.polling import note_health
from nukipa.core.prepared import prepared, prepared_update, with_id
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.work import THREADS, Queue, backoff_seconds, wake
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging import confirmations, gate, outcomes, setbacks
from nurture.messaging.email.composing import new_header_id
from nurture.messaging.models import Message, MessageStatus, SenderDay
from nurture.messaging.transports import NotSent, Refused, transports

logger = logging.getLogger(__name__)

PROVIDER = Actor.system("provider", label="The provider")
CLAIM = timedelta(seconds=60)
MOST_TRIES = 20
# Providers remember an idempotency key for a day.
REPEATABLE_FOR = timedelta(hours=20)
NO_ANSWER = "It was handed over, but no answer came back. Check with the lead or the provider before you resend it."
ASKING_AGAIN = "It was handed over, but no answer came back. The provider will be asked again, and sends it only once."
BROKE = "An unexpected error. The server's log has the details."


def send_next() -> bool:
    with transaction.atomic():
        message = _lock_next()
        if message is None:
            return False
        try:
            with transaction.atomic():
                connection = _claim(message)
        except Exception as error:
            later = setbacks.next_try(f"Message {message.pk}", error)
            Message.objects.filter(pk=message.pk).update(due_at=later, reason=BROKE)
            outcomes.announce_message(message)
            return True
    if connection:
        wake(Queue.OUTSIDE)
        _hand_over(connection, message)
    return True


@prepared
def _under_way(now: datetime) -> QuerySet[Message, UUID]:
    """One with a reason is between two tries, and holds no thread."""
    return Message.objects.filter(status=MessageStatus.SENDING, due_at__gt=now, reason="").values_list("pk", flat=True)


def _due(now: datetime) -> QuerySet[Message]:
    due = Message.objects.filter(due_at__lte=now).select_related("contact").order_by("due_at")
    return due.select_for_update(skip_locked=True, no_key=True, of=["self", "contact"])


_next_awaited_by_a_person = prepared(lambda now: _due(now).filter(sequence=None)[:1])
_next_of_all = prepared(lambda now: _due(now)[:1])


def _lock_next() -> Message | None:
    now = timezone.now()
    if len(_under_way(now)) >= THREADS[Queue.OUTSIDE] // 2:
        return None  # The other threads stay free for other workspaces.
    return _next_awaited_by_a_person.first(now) or _next_of_all.first(now)


@prepared_update
def _count_one_more(sender: str, day: date, cap: int) -> tuple[QuerySet[SenderDay], dict[str, Any]]:
    return SenderDay.objects.filter(sender=sender, day=day, count__lt=cap), {"count": F("count") + 1}


def _claim(message: Message) -> Connection | None:
    """Returns the connection to hand it to, if the gate lets it out and it is not for the sandbox."""
    case = gate.Case(message, message.contact, timezone.now())
    if message.status == MessageStatus.SENDING:
        return _reclaim(case)
    if verdict := gate.ask(case) or _take_place_under_cap(case):
        outcomes.apply_verdict(message, case.contact, verdict)
        return None
    message.their_address, message.our_address = str(case.address), case.sender
    message.is_touch, message.is_sandbox, message.claimed_at = case.is_touch, case.connection is None, case.now
    message.provider = case.connection.provider if case.connection else ""
    message.header_id = new_header_id(message) if case.is_email else ""
    if case.connection is None:
        message.body = confirmations.body_for_the_sandbox(message)
        outcomes.settle(message, case.contact, MessageStatus.SENT)
        return None
    message.status, message.reason, message.due_at = MessageStatus.SENDING.value, "", case.now + CLAIM
    save_row(message)
    outcomes.announce_message(message)
    return case.connection


def _reclaim(case: gate.Case) -> Connection | None:
    """For a claim that has lapsed. Only a provider that would know it for a repeat may get it again."""
    message, connection = case.message, case.connection
    if (
        connection
        and connection.provider == message.provider
        and transports[message.provider].takes_idempotency_key
        and message.tries < MOST_TRIES
        and message.claimed_at
        and case.now - message.claimed_at < REPEATABLE_FOR
        and case.address == message.their_address
        and gate.ask(case) is None
    ):
        message.tries, message.due_at, message.reason = message.tries + 1, case.now + CLAIM, ""
        save_row(message)
        return connection
    outcomes.settle(message, case.contact, MessageStatus.UNKNOWN, NO_ANSWER)
    return None


def _take_place_under_cap(case: gate.Case) -> gate.Verdict:
    if case.connection is None:
        return None
    cap, hold = gate.sender_cap(case)
    today = case.now.astimezone(current_workspace().zone).date()
    if _count_one_more(case.sender, today, cap):
        return None
    SenderDay.objects.bulk_create([SenderDay(sender=case.sender, day=today)], ignore_conflicts=True)
    return None if _count_one_more(case.sender, today, cap) else hold


def _hand_over(connection: Connection, message: Message) -> None:
    outcome: str | Exception
    try:
        outcome = transports[connection.provider].send(connection, message)
    except (NotSent, Refused) as error:
        outcome = error
    except Exception as error:
        logger.warning("Message %s got no answer from its provider: %s", message.pk, type(error).__name__)
        outcome = error
    problem = str(outcome) if isinstance(outcome, NotSent) and outcome.is_our_setup else ""
    if problem or (connection.problem and isinstance(outcome, str)):
        setbacks.insist(lambda: note_health(connection, problem))
    setbacks.insist(lambda: _mark(message, outcome))


@transaction.atomic
def _mark(claimed: Message, outcome: str | Exception) -> None:
    closes = outcome.closes if isinstance(outcome, Refused) else None
    if closes:  # It locks everyone with the address, in the agreed order, so it comes first.
        opt_outs.lock_holders(claimed.their_address, also=claimed.contact_id)
        if closes == Refusal.HARD_BOUNCE:
            outcomes.stamp(claimed, "bounced_at")
        opt_outs.refuse_address(PROVIDER, claimed.their_address, closes)
    contact = lock_contact(claimed.contact_id)
    message = with_id(Message).get(claimed.pk)
    if message.status not in (MessageStatus.SENDING, MessageStatus.UNKNOWN):
        return  # A receipt has overtaken us.
    if message.claimed_at != claimed.claimed_at:
        return  # Our mark had committed when the connection broke, and this claim is another worker's.
    if contact.erased_at:  # The provider's answer may quote the address.
        outcomes.settle(message, contact, MessageStatus.SENT if isinstance(outcome, str) else MessageStatus.UNKNOWN)
        return
    is_in_doubt = message.status == MessageStatus.UNKNOWN or _was_handed_over_before(claimed)
    if isinstance(outcome, str):
        message.external_id = outcome
        outcomes.settle(message, contact, MessageStatus.SENT)
    elif isinstance(outcome, Refused) and not is_in_doubt:
        message.external_id = outcome.external_id
        outcomes.settle(message, contact, MessageStatus.FAILED, str(outcome))
    elif isinstance(outcome, NotSent) and not is_in_doubt:
        _try_again_later(message, outcome)
    elif message.status == MessageStatus.UNKNOWN:
        return
    elif transports[message.provider].takes_idempotency_key and not isinstance(outcome, Refused):
        message.due_at = timezone.now() + timedelta(seconds=backoff_seconds(message.tries + 1))
        message.reason = ASKING_AGAIN
        save_row(message)  # Still `sending`, so it is reclaimed with the same key.
        outcomes.announce_message(message)
    else:
        outcomes.settle(message, contact, MessageStatus.UNKNOWN, NO_ANSWER)


def _was_handed_over_before(claimed: Message) -> bool:
    """A first claim lapses exactly one CLAIM after it was made. A repeated one lapses later."""
    return bool(claimed.due_at and claimed.claimed_at and claimed.due_at - claimed.claimed_at > CLAIM)


def _try_again_later(message: Message, error: NotSent) -> None:
    assert message.claimed_at
    day = message.claimed_at.astimezone(current_workspace().zone).date()
    SenderDay.objects.filter(sender=message.our_address, day=day).update(count=F("count") - 1)
    # Nothing left, so no reply, bounce or opt-out may be put down to it.
    message.tries, message.claimed_at, message.provider = message.tries + 1, None, ""
    if message.tries >= MOST_TRIES:
        outcomes.settle(message, message.contact, MessageStatus.FAILED, f"{error} Gave up after {MOST_TRIES} tries.")
        return
    wait = max(error.after_seconds, backoff_seconds(message.tries, first=5, longest=7200))
    hold = gate.Hold(f"{error} It will be tried again.", timezone.now() + timedelta(seconds=wait))
    outcomes.apply_verdict(message, message.contact, hold)
