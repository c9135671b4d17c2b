"""The one gate. Every message passes it at the moment of sending, with its contact locked."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from crm.consents import opt_ins, suppressions
from crm.consents.ledger import Standing
from crm.consents.models import ConsentType, OptInRequest, Refusal
from crm.contacts.models import Contact
from nukipa.core.connections.models import Connection
from nukipa.core.prepared import prepared
from nukipa.core.workspaces import hold as restore_hold
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging import confirmations, starts, windows
from nurture.messaging.models import MAY_HAVE_LEFT, Channel, Direction, Message, MessageStatus, Origin, SenderDay
from nurture.messaging.transports import USUAL_DAILY_CAP, sending_connection, transports

ANSWER_WINDOW = timedelta(days=7)


@dataclass(frozen=True)
class Block:
    """It will never be sent."""

    reason: str


@dataclass(frozen=True)
class Hold:
    """Not now. With no `until`, it waits for something to change."""

    reason: str
    until: datetime | None = None
    awaits_release: bool = False


Verdict = Block | Hold | None


@dataclass
class Case:
    """One message at one moment. A dry run asks about messages that are not saved, at moments to come."""

    message: Message
    contact: Contact
    now: datetime
    # In a dry run, when the earlier steps would have gone.
    planned_touches: tuple[datetime, ...] = ()

    @property
    def is_email(self) -> bool:
        return self.message.channel == Channel.EMAIL

    @property
    def address(self) -> str | None:
        return self.contact.email if self.is_email else self.contact.phone

    @cached_property
    def consent(self) -> Standing:
        return Standing(self.contact.pk)

    @cached_property
    def connection(self) -> Connection | None:
        return None if self.contact.is_test else sending_connection(self.message.channel)

    @cached_property
    def sender(self) -> str:
        return transports[self.connection.provider].sender_for(self.connection, self.contact) if self.connection else ""

    @cached_property
    def is_answer(self) -> bool:
        inbound = self.contact.messages.filter(direction=Direction.INBOUND, channel=self.message.channel)
        if not self.contact.is_test:  # What the team typed as the lead opens nothing real.
            inbound = inbound.filter(is_sandbox=False)
        if not self.is_email:  # It was that number which wrote, and no other that the lead is given since.
            inbound = inbound.filter(their_address=self.contact.phone)
        return self.message.origin == Origin.REP and inbound.filter(created_at__gt=self.now - ANSWER_WINDOW).exists()

    @property
    def is_touch(self) -> bool:
        return self.message.origin != Origin.CONFIRMATION and not self.is_answer

    @property
    def is_text_after_start(self) -> bool:
        """Their own START lets a rep text by hand: the one exception to `do_not_contact`."""
        is_by_hand = not self.is_email and self.message.origin == Origin.REP
        started_at = self.consent.granted_in_a_message_at(ConsentType.SMS) if is_by_hand else None
        return started_at is not None and starts.still_stands(self.contact, started_at)


Check = Callable[[Case], Verdict]
_checks: list[tuple[int, Check]] = []


def check(order: int) -> Callable[[Check], Check]:
    """Those that block have orders below 100, so that nothing waits which could never go."""

    def register(function: Check) -> Check:
        _checks.append((order, function))
        _checks.sort(key=lambda entry: entry[0])
        return function

    return register


def ask(case: Case) -> Verdict:
    return next((verdict for _, function in _checks if (verdict := function(case))), None)


@check(10)
def address_is_open(case: Case) -> Verdict:
    if case.contact.erased_at:
        return Block("This person has been erased.")
    noun = "email address" if case.is_email else "phone number"
    if case.address is None:
        return Block(f"The lead has no {noun}.")
    reasons = suppressions.reasons_for([case.address])[case.address]
    if reasons and (case.message.origin == Origin.CONFIRMATION or case.is_text_after_start):
        reasons = reasons - {Refusal.OPT_OUT} - ({Refusal.COMPLAINT} if case.is_email else {Refusal.DO_NOT_CONTACT})
    return Block(f"This {noun} is suppressed: it {Refusal(min(reasons)).label}.") if reasons else None


@check(20)
def flags_allow_it(case: Case) -> Verdict:
    if case.contact.do_not_contact and not case.is_text_after_start:
        return Block("The lead is marked do not contact.")
    if case.is_email and case.contact.email_opted_out and case.message.origin != Origin.CONFIRMATION:
        return Block("The lead has opted out of email.")
    return None


@prepared
def _unconfirmed(contact_id: UUID) -> QuerySet[OptInRequest]:
    return OptInRequest.objects.filter(contact_id=contact_id, holds_mail=True, confirmed_at=None).order_by("-id")


@check(30)
def consent_allows_it(case: Case) -> Verdict:
    if case.message.origin == Origin.CONFIRMATION:
        if not confirmations.is_about(case.message, str(case.address)):
            return Block("The lead's email address has changed since they ticked the box.")
        is_stale = case.now - case.message.created_at > opt_ins.VALID_FOR
        return Block("Its confirmation link has expired.") if is_stale else None
    by_email = ConsentType.SALES_OUTREACH if case.message.origin == Origin.REP else ConsentType.MARKETING_EMAIL
    needed = by_email if case.is_email else ConsentType.SMS
    if case.consent.is_withdrawn(needed):
        return Block(f"Consent to {needed} was withdrawn.")
    if case.consent.is_granted(needed):
        return None
    if asked := next((each for each in _unconfirmed(case.contact.pk) if needed in each.wordings), None):
        if case.now < asked.created_at + opt_ins.VALID_FOR:
            return Hold("The lead has not yet confirmed their consent.")
        return Block("The lead never confirmed their consent.")
    if not case.is_email and not case.is_answer:
        return Block("Texting needs the lead's sms consent. Their own text allows only a rep's answers, for 7 days.")
    if case.is_email and current_workspace().requires_opt_in:
        return Block(f"This workspace requires opt-in, and the lead has not given consent to {needed}.")
    return None


@check(40)
def resend_is_still_needed(case: Case) -> Verdict:
    """While a resend waits, a late receipt or an answer may show that the one in doubt had arrived."""
    message = case.message
    if message.attempt == 1:
        return None
    earlier = Message.objects.filter(send_key__in=[message.key_of_attempt(each) for each in range(1, message.attempt)])
    arrived = Q(status__in=[MessageStatus.SENT, MessageStatus.DELIVERED]) | Q(
        status=MessageStatus.UNKNOWN, replied_at__gt=message.created_at
    )
    return Block("The earlier attempt has reached the lead after all.") if earlier.filter(arrived).exists() else None


@check(50)
def did_not_leave_before_a_restore(case: Case) -> Verdict:
    workspace, message = current_workspace(), case.message
    was_claimed_before = workspace.restored_at and message.claimed_at and message.claimed_at <= workspace.restored_at
    if message.status == MessageStatus.SENDING and was_claimed_before:
        return Block("It was being sent when the backup was taken.")  # So it is not handed over again: it is unknown.
    if workspace.drops_messages_before and message.created_at < workspace.drops_messages_before:
        return Block("It may have been sent before Nukipa was restored from a backup, so an admin dropped it.")
    return None


@check(130)
def sends_are_released(case: Case) -> Verdict:
    if not current_workspace().sends_held:
        return None
    # If the release came a moment ago, the next turn will see what it chose to drop.
    return Hold(restore_hold.REASON, None if restore_hold.is_in_force() else case.now)


@check(200)
def has_a_provider(case: Case) -> Verdict:
    if case.contact.is_test:
        return None
    if case.connection is None:
        return Hold(f"No {case.message.get_channel_display()} provider is connected.", awaits_release=True)
    if case.is_email and not current_workspace().postal_address:
        return Hold("Email needs your postal address in its footer. An admin can add it under Settings, Sending.")
    return None


@check(300)
def is_a_decent_hour(case: Case) -> Verdict:
    workspace, sequence = current_workspace(), case.message.sequence
    weekdays_only = bool(sequence and sequence.weekdays_only)
    if case.message.origin == Origin.CONFIRMATION or not (workspace.quiet_hours_enabled or weekdays_only):
        return None
    hours = range(workspace.send_from_hour, workspace.send_until_hour) if workspace.quiet_hours_enabled else range(24)
    opening = windows.next_opening(case.now, windows.zones_of(case.contact, case.message.channel), hours, weekdays_only)
    if opening is None:
        return Hold("No hour suits all the time zones that this number may be in. Set the lead's time zone.")
    window = f"{hours.start:02}:00 to {hours.stop:02}:00{' on weekdays' if weekdays_only else ''}"
    return Hold(f"Quiet hours: messages go from {window}, the lead's time.", opening) if opening > case.now else None


@prepared
def _touches(contact_id: UUID, start: datetime, end: datetime) -> QuerySet[Message, UUID]:
    touches = Message.objects.filter(contact_id=contact_id, is_touch=True, status__in=MAY_HAVE_LEFT)
    return touches.filter(claimed_at__gte=start, claimed_at__lte=end).values_list("pk", flat=True)


def touches_today(contact: Contact, now: datetime, but: UUID | None = None) -> int:
    start, end = windows.day_of(now, windows.own_zone(contact))
    return sum(message_id != but for message_id in _touches(contact.pk, start, end))


@check(310)
def within_the_touch_limit(case: Case) -> Verdict:
    limit = current_workspace().daily_touch_limit
    start, end = windows.day_of(case.now, windows.own_zone(case.contact))
    planned = sum(moment >= start for moment in case.planned_touches)
    if case.is_touch and touches_today(case.contact, case.now, but=case.message.pk) + planned >= limit:
        return Hold(f"The daily touch limit of {limit} is reached for this lead.", end)
    return None


def sender_cap(case: Case) -> tuple[int, Hold]:
    """The cap, and the hold for a message that finds it reached."""
    assert case.connection
    cap = case.connection.config.get("daily_cap", USUAL_DAILY_CAP)
    tomorrow = windows.day_of(case.now, current_workspace().zone)[1]
    return cap, Hold(f"{case.sender} has reached its daily cap of {cap:,}.", tomorrow)


@prepared
def _sent_on(sender: str, day: date) -> QuerySet[SenderDay, int]:
    return SenderDay.objects.filter(sender=sender, day=day).values_list("count", flat=True)


@check(320)
def within_the_senders_cap(case: Case) -> Verdict:
    """Only a look. The claim takes the place itself, under a lock."""
    if case.connection is None:
        return None
    cap, hold = sender_cap(case)
    today = case.now.astimezone(current_workspace().zone).date()
    return hold if (_sent_on.first(case.sender, today) or 0) >= cap else None
