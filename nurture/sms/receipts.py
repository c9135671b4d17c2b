"""Delivery receipts, which may come late, twice, or out of order. The first final one stands."""

from uuid import UUID

from django.db import transaction
from django.utils import timezone

from crm.consents import opt_outs
from crm.consents.models import Refusal
from crm.contacts.services import lock_contact
from nukipa.core import values
from nurture.messaging import outcomes
from nurture.messaging.models import Direction, Message, MessageStatus
from nurture.messaging.sending import PROVIDER
from nurture.sms.models import Receipt

# Pending too: a hand-over that was answered with an error waits to be tried again, and may have gone all the same.
UNSETTLED = (MessageStatus.PENDING, MessageStatus.SENDING, MessageStatus.UNKNOWN)


def take_receipt(
    provider: str,
    external_id: str,
    *,
    is_delivered: bool,
    detail: str,
    is_opt_out: bool,
    message_id: UUID | None = None,
) -> None:
    """`message_id` is ours, where the callback's address carried it. It settles a send that got no answer."""
    external_id = values.storable(external_id)[:200]
    receipt = Receipt(provider=provider, external_id=external_id, is_delivered=is_delivered, is_opt_out=is_opt_out)
    receipt.detail = values.storable(detail)[:300]
    # Committed before the look-up: either this finds the message, or the message's own mark finds this.
    Receipt.objects.bulk_create([receipt], ignore_conflicts=True)
    if is_opt_out:  # An earlier receipt may have given no reason.
        Receipt.objects.filter(provider=provider, external_id=external_id).update(is_opt_out=True)
    _take_back_retry(provider, message_id)
    sent = Message.objects.filter(provider=provider, direction=Direction.OUTBOUND)
    if (
        message := sent.filter(external_id=external_id).first()
        or sent.filter(pk__in=[message_id], external_id="").first()
    ):
        apply_receipts(message, external_id)


def _take_back_retry(provider: str, message_id: UUID | None) -> None:
    """It was thought not to have left, and so names no provider."""
    waiting = Message.objects.filter(pk__in=[message_id], provider="", status=MessageStatus.PENDING, tries__gt=0)
    waiting.update(provider=provider, claimed_at=timezone.now())


@transaction.atomic
def note_taken(provider: str, external_id: str, message_id: UUID) -> None:
    """Any callback about a message shows that the provider has it, so nobody need send it again."""
    in_doubt = Message.objects.filter(pk=message_id, provider__in=[provider, ""], status__in=UNSETTLED)
    if contact_id := in_doubt.values_list("contact_id", flat=True).first():
        contact = lock_contact(contact_id)
        _take_back_retry(provider, message_id)
        if message := in_doubt.filter(provider=provider).first():
            message.external_id = external_id
            outcomes.settle(message, contact, MessageStatus.SENT)


@transaction.atomic
def apply_receipts(message: Message, external_id: str) -> None:
    receipt = Receipt.objects.filter(provider=message.provider, external_id=external_id).order_by("id").first()
    if receipt is None:
        return
    if receipt.is_opt_out:
        opt_outs.lock_holders(message.their_address, also=message.contact_id)
        if outcomes.stamp(message, "opted_out_at"):  # Once, or a repeat would undo a START that came between.
            opt_outs.refuse_address(PROVIDER, message.their_address, Refusal.OPT_OUT, message.contact_id)
    contact = lock_contact(message.contact_id)
    Message.objects.filter(pk=message.pk).update(external_id=external_id)
    message.refresh_from_db()
    if receipt.is_delivered:
        note_taken(message.provider, external_id, message.pk)
        outcomes.mark_delivered(message)
    elif message.status in (*UNSETTLED, MessageStatus.SENT):
        outcomes.settle(message, contact, MessageStatus.FAILED, f"The carrier did not deliver it: {receipt.detail}")
