"""A person's request to be erased, or for their data. Each waits for an admin, and then runs as a job."""

from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from tempfile import TemporaryFile
from typing import Any

from django.db import transaction
from django.utils import timezone

from crm.consents import suppressions, tokens
from crm.consents.models import Refusal
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.privacy import erasing, subjects
from crm.privacy.models import PrivacyRequest, RequestKind
from crm.privacy.subject_export import write_archive
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.services import request_approval
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict
from nukipa.core.events.services import publish
from nukipa.core.files.services import store_file
from nukipa.core.ids import new_id
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.jobs.services import enqueue
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.mail import send_system_mail
from nukipa.core.notifications.services import notify
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.workspaces.members import active_members
from nukipa.core.workspaces.models import current_workspace

LINK_PURPOSE = "your-data"
LINK_LASTS = timedelta(hours=24)
# An approval outlives the erasure, so it never names the person.
SUMMARIES = {"erasure": "Erase one person's data", "export": "Export all that is held on one person"}
CLEANERS: dict[str, values.Cleaner] = {
    "contact": values.reference_to(Contact, required=True),
    "kind": partial(values.choice, allowed=RequestKind.values),
    "reason": partial(values.line, longest=1000),
    "email_the_person": values.boolean,
}


def all_requests() -> Any:
    return PrivacyRequest.objects.select_related("approval__job", "file")


@transaction.atomic
def create_request(actor: Actor, given: Mapping[str, Any]) -> PrivacyRequest:
    """While one of this kind is open for the contact, that one is returned."""
    actor.require(Role.REP)
    fields = values.clean_fields(given, CLEANERS, required=["contact", "kind"])
    contact, kind = lock_contact(fields.pop("contact").pk), fields["kind"]
    if earlier := next(
        (each for each in all_requests().filter(contact_id=contact.pk, kind=kind) if each.is_open), None
    ):
        return earlier
    if contact.erased_at:
        fields["reason"] = ""  # We no longer know which of its words to strike out.
    subject = subjects.subject_of(contact)
    request = PrivacyRequest(id=new_id(), contact_id=contact.pk, **fields)
    request.inventory, request.recipients = subjects.inventory(subject), subjects.outside_systems(subject)
    request.approval = request_approval(
        actor,
        f"privacy_{kind}",
        {"request_id": request.pk},
        summary=SUMMARIES[kind],
        count=sum(request.inventory.values()),
        link=request.get_absolute_url(),
    )
    request.save()
    return request


def erase(run: Run) -> None:
    """One transaction, so an interrupted erasure has done nothing and simply starts again."""
    run.report(10, "Erasing")
    with run.last_batch() as result:
        lock_name("companies", "identities")  # No import, form or merge touches these addresses meanwhile.
        request = PrivacyRequest.objects.get(pk=run.job.arguments["request_id"])
        if contact := Contact.objects.filter(pk=request.contact_id).select_for_update(no_key=True).first():
            _erase(run.actor, request, contact)
        request.completed_at = timezone.now()
        request.save()
        result |= {"contact_id": request.contact_id, "request_id": request.pk}
        audit(run.actor, "contact.erased", **result, reason=request.reason, fields=erasing.FIELDS)
        publish("crm.compliance.erasure_completed", result, actor=run.actor, contact_id=request.contact_id)
        announce(EVERYTHING)


def _erase(actor: Actor, request: PrivacyRequest, contact: Contact) -> None:
    subject = subjects.subject_of(contact)
    request.inventory = subjects.inventory(subject)
    request.recipients = sorted({*request.recipients, *subjects.outside_systems(subject)})
    request.reason = "" if contact.erased_at else subjects.without_them(request.reason, contact, subject)
    suppressions.suppress(((address, Refusal.ERASED) for address in subject.addresses), "erasure")
    erasing.anonymise(actor, [contact], subject, keeps_consent_proof=False)
    erasing.strike_out_mentions(actor, subject)


def export(run: Run) -> None:
    run.report(10, "Gathering")
    with run.last_batch() as result, TemporaryFile() as out:
        request = PrivacyRequest.objects.get(pk=run.job.arguments["request_id"])
        # Locked, so that an erasure comes wholly before this file, or finds it.
        contact = Contact.objects.filter(pk=request.contact_id).select_for_update(no_key=True).first()
        if contact is None:
            raise JobFailed("The contact has been deleted since.")
        write_archive(out, subjects.subject_of(contact))
        request.file, request.completed_at = (
            store_file(out, "your-data.zip", "application/zip", LINK_LASTS),
            timezone.now(),
        )
        request.save()
        result["request_id"] = request.pk
        audit(run.actor, "contact.exported", contact_id=contact.pk, request_id=request.pk)
        if run.actor.user_id:
            notify([run.actor.user_id], "A person's data is ready, for 24 hours.", link=request.get_absolute_url())
        enqueue("privacy_link", run.actor, {"request_id": request.pk}, contact_id=contact.pk)
        announce("approvals")


def mail_link(run: Run) -> None:
    """One try each: the link is on the request's page too, and nobody is mailed twice."""
    request, contact = all_requests().get(pk=run.job.arguments["request_id"]), Contact.objects.get(pk=run.contact_id)
    addresses = [each.user.email for each in active_members() if each.user_id == run.actor.user_id]
    if request.email_the_person and contact.email and not (contact.is_test or contact.erased_at):
        addresses.append(contact.email)
    context = {"link": download_link(request), "workspace": current_workspace()}
    sent = [
        send_system_mail(each, "The data that you asked for", "mail/subject_export.txt", context) for each in addresses
    ]
    if request.email_the_person and not all(sent):
        raise JobFailed("The link could not be mailed. Copy it from the request's page.")


def download_link(request: PrivacyRequest) -> str:
    return tokens.link(LINK_PURPOSE, request.pk.bytes)


def link_for(actor: Actor, request: PrivacyRequest) -> str | None:
    asker = request.approval.requester
    may_see = actor.is_admin or (actor.user_id, actor.key_id) == (asker.user_id, asker.key_id)
    return download_link(request) if may_see and request.has_file else None


def refuse_to_merge(contact_ids: list[Any]) -> None:
    # What was approved must be what is erased or handed out.
    if any(each.is_open for each in all_requests().filter(contact_id__in=contact_ids)):
        raise Conflict("One of them has an open privacy request. Settle that first.")
