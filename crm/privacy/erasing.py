"""Anonymises contacts, inside the caller's transaction."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import connection
from django.db.models import F, Func, JSONField, Value
from django.db.models.functions import Cast
from django.utils import timezone

from crm.consents import suppressions
from crm.consents.models import Consent, ConsentType, Refusal
from crm.contacts.edits import Edit
from crm.contacts.models import ERASED, ERASED_DOMAIN, Contact
from crm.contacts.services import save_edits
from crm.privacy import subjects
from nukipa.core.actors import Actor
from nukipa.core.ids import new_id
from nukipa.core.personal_data import Holding, Subject, holdings, may_mention

ALSO_CLEARED: dict[str, Any] = {
    "tags": [],
    **dict.fromkeys(("disqualified_reason", "timezone", "ip_country"), ""),
    **dict.fromkeys(("referrer_url", "landing_url", "utm_term", "utm_content"), ""),
}
FIELDS = ["email", *ERASED, *ALSO_CLEARED]


def anonymise(actor: Actor, contacts: Sequence[Contact], subject: Subject, keeps_consent_proof: bool) -> None:
    """For locked contacts. Doing it again changes nothing."""
    for holding in holdings.values():
        if holding.prepare:
            holding.prepare(subject)
    # All rows are found first, since erasing one kind can hide the way to another.
    found = [(each, _fixed(each, subject)) for each in holdings.values() if not each.kept_because]
    fresh = [contact for contact in contacts if not contact.erased_at]
    suppressions.suppress(_refusals(fresh), "erasure")
    save_edits(actor, [_blank(contact) for contact in fresh])  # Raising the flag ends all outreach.
    for holding, rows in found:
        if holding.erase:
            holding.erase(subject, rows)
        elif holding.deleted:
            rows.delete()
        else:
            rows.update(**holding.blanked)
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT redact_contacts(%s::uuid[], %s, %s, %s)",
            [[contact.pk for contact in contacts], keeps_consent_proof, actor.user_id, new_id()],
        )


def _fixed(holding: Holding, subject: Subject) -> Any:
    return holding.model._default_manager.filter(pk__any=list(holding.rows(subject).values_list("pk", flat=True)))


def _refusals(contacts: Sequence[Contact]) -> Iterator[tuple[str, Refusal]]:
    """A no that is known only by the contact must go on being known by the address."""
    ledger = Consent.objects.filter(contact_id__any=[contact.pk for contact in contacts]).order_by("id")
    granted = {(each.contact_id, each.consent_type): each.granted for each in ledger}
    for contact in contacts:
        for address in subjects.addresses_of(contact):
            is_email = "@" in address
            governing = ConsentType.MARKETING_EMAIL if is_email else ConsentType.SMS
            if (is_email and contact.email_opted_out) or granted.get((contact.pk, governing)) is False:
                yield address, Refusal.OPT_OUT
            if contact.do_not_contact:
                yield address, Refusal.DO_NOT_CONTACT


def _blank(contact: Contact) -> Edit:
    edit, override = Edit(contact), contact.score_override
    edit.set(**ERASED, **ALSO_CLEARED, email=f"anon_{contact.pk}{ERASED_DOMAIN}", erased_at=timezone.now())
    edit.set(do_not_contact=True, hot_since=None, score_override=override and override | {"reason": ""})
    edit.note("erased", {})
    return edit


def strike_out_mentions(actor: Actor, subject: Subject) -> None:
    """In what belongs to others, only the name or address itself goes. It reads whole tables."""
    if not (pattern := subjects.exact_pattern(subject)):
        return
    for model, names in may_mention.items():
        for name in names:
            field: Any = model._meta.get_field(name)
            function = "struck_json" if isinstance(field, JSONField) else "struck_text"
            fitted = Cast(Func(F(name), Value(pattern), function=function, output_field=field.clone()), field.clone())
            subject.mentioned_in(model._default_manager.all(), name).update(**{name: fitted})
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT redact_mentions(%s, %s::text[], %s, %s)",
            [subject.contact_id, subjects.needles(subject), actor.user_id, new_id()],
        )
