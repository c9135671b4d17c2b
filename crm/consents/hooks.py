from typing import Any

from crm.consents import ledger
from crm.consents.models import Consent, ConsentSource, ConsentType, Refusal
from crm.imports.steps import Batch, import_step
from crm.timeline.kinds import Story, activity_kind

OPT_OUT_COLUMNS = {"email_opted_out": ConsentType.MARKETING_EMAIL.value, "sms_opted_out": ConsentType.SMS.value}


@import_step(order=10)
def record_imported_consent(batch: Batch) -> None:
    """A grant is entered only where the ledger is silent, so an import never overrules a withdrawal."""
    wanted = [each for each in batch.merged if batch.options.consents or OPT_OUT_COLUMNS.keys() & each.given.keys()]
    stored = Consent.objects.filter(contact_id__any=[each.edit.contact.pk for each in wanted if not each.is_new])
    latest = {(row.contact_id, row.consent_type): row.granted for row in stored.order_by("id")}
    for each in wanted:
        contact = each.edit.contact
        has_refused = contact.email_opted_out or contact.do_not_contact
        said = {name: True for name in batch.options.consents if not has_refused and (contact.pk, name) not in latest}
        for column, name in OPT_OUT_COLUMNS.items():
            was_flagged = column == "email_opted_out" and column not in each.edit.changes and not each.is_new
            if each.given.get(column) and latest.get((contact.pk, name)) is not False and not was_flagged:
                said[name] = False
        for name, granted in said.items():
            wording = batch.options.consent_wording if granted else ""
            consent = Consent(
                contact=contact, consent_type=name, granted=granted, source=ConsentSource.IMPORT.value, wording=wording
            )
            batch.rows.append(consent)
            each.edit.entries.append(entry := ledger.entry_for(contact, consent))
            if not granted and not each.is_new:  # It may have a sequence to end.
                batch.events.append(ledger.event_for(entry))


@activity_kind("consent", "shield")
def consent(body: dict[str, Any]) -> Story:
    what = ConsentType(body["consent_type"]).label
    return Story(f"{what}: consent {'given' if body['granted'] else 'withdrawn'}")


@activity_kind("opt_in_requested", "shield")
def opt_in_requested(body: dict[str, Any]) -> Story:
    return Story(f"Asked to confirm: {', '.join(ConsentType(name).label for name in body['consent_types'])}")


@activity_kind("address_closed", "shield")
def address_closed(body: dict[str, Any]) -> Story:
    return Story(f"The {body['address_kind']} {Refusal(body['reason']).label}, and will not be used again")
