"""Consent from a form, and the confirmation by mail that it may need."""

from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from crm.consents import ledger, suppressions, tokens
from crm.consents.models import ConsentSource, ConsentType, OptInRequest, Refusal, Suppression
from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact, save_edits
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.errors import Gone
from nukipa.core.events.services import draft

PURPOSE = "confirm"
VALID_FOR = timedelta(days=7)
ONE_MAIL_PER = timedelta(hours=24)
THE_PERSON = Actor.system("double_opt_in", label="The lead")


def take_from_form(
    actor: Actor, contact: Contact, wordings: dict[str, str], *, is_new: bool, must_confirm: bool, **proof: str | None
) -> None:
    """Anyone can tick a box under someone else's address. So only a stranger to us is taken at their word."""
    has_refused = any(suppressions.reasons_for([contact.email, contact.phone]).values())
    if is_new and not has_refused and not must_confirm:
        for consent_type, wording in wordings.items():
            _grant(actor, contact, consent_type, wording, **proof)
    elif contact.email:
        standing = ledger.Standing(contact.pk)
        if missing := {name: text for name, text in wordings.items() if has_refused or not standing.is_granted(name)}:
            _ask(actor, contact, contact.email, missing, str(proof["evidence_url"]), holds_mail=is_new)


def _grant(actor: Actor, contact: Contact, consent_type: str, wording: str, **proof: str | None) -> None:
    own = {"source": ConsentSource.FORM.value, "by_the_person": True}
    ledger.write(actor, contact, consent_type=consent_type, granted=True, wording=wording, **own, **proof)


def _ask(
    actor: Actor, contact: Contact, email: str, wordings: dict[str, str], evidence_url: str, holds_mail: bool
) -> None:
    hashed = suppressions.address_hash(email)
    if OptInRequest.objects.filter(address_hash=hashed, created_at__gt=timezone.now() - ONE_MAIL_PER).exists():
        return
    request = OptInRequest.objects.create(
        contact=contact, address_hash=hashed, wordings=wordings, evidence_url=evidence_url, holds_mail=holds_mail
    )
    asked = draft("crm.consent.confirmation_needed", {"contact_id": contact.pk, "request_id": request.pk}, contact.pk)
    record(actor, [Entry(contact, "opt_in_requested", {"consent_types": list(wordings)})], events=[asked])


def confirmation_link(request_id: UUID) -> str:
    return tokens.link(PURPOSE, request_id.bytes)


def open_request(request_id: UUID) -> OptInRequest:
    request = OptInRequest.objects.filter(pk=request_id, created_at__gt=timezone.now() - VALID_FOR).first()
    if request is None:
        raise Gone("This link has expired. Please send the form again.")
    return request


@transaction.atomic
def confirm(request_id: UUID, ip_address: str | None) -> None:
    contact = lock_contact(open_request(request_id).contact_id)
    request = open_request(request_id)
    if request.confirmed_at:
        return
    withdrawn_since = contact.consents.filter(granted=False, by_the_person=True, created_at__gt=request.created_at)
    if withdrawn_since.exists() or suppressions.address_hash(contact.email or "") != request.address_hash:
        raise Gone("Something has changed since this link was sent. Please send the form again.")
    request.confirmed_at = timezone.now()
    request.save(update_fields=["confirmed_at"])
    if ConsentType.MARKETING_EMAIL in request.wordings:
        lifted = [Refusal.OPT_OUT, Refusal.COMPLAINT, Refusal.HARD_BOUNCE]
        Suppression.objects.filter(address_hash=request.address_hash, reason__in=lifted).delete()
        save_edits(THE_PERSON, [apply_fields(contact, {"email_opted_out": False})])
    for consent_type, wording in request.wordings.items():
        _grant(THE_PERSON, contact, consent_type, wording, ip_address=ip_address, evidence_url=request.evidence_url)
