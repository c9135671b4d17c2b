from typing import Any

from django import template

from classify.enrichment import profiles, services
from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.eligibility import why_not
from crm.contacts.models import Contact
from nukipa.core.connections.services import all_connections
from nukipa.core.jobs.services import latest_job
from nukipa.core.wording import shown

register = template.Library()

VERDICTS = {
    "valid": "Valid",
    "invalid": "Invalid, so not mailed",
    "accept_all": "Its server accepts any address",
    "webmail": "Webmail, not verified",
    "risky": "Risky",
}


def _text(name: str, value: Any) -> str:
    if name == "email_status":
        return VERDICTS[value]
    return f"{value:,}" if name in ("company.size", "company.annual_revenue") else shown(value)


@register.simple_tag
def enrichment_of(contact: Contact) -> dict[str, Any]:
    known, is_connected = profiles.describe(contact), not ADAPTERS.keys().isdisjoint(all_connections())
    for each in known["values"]:
        each["label"], each["text"] = profiles.field_label(each["field"]), _text(each["field"], each["value"])
        each["source"] = profiles.provider_label(each["source"])
    if not is_connected:
        return {"lines": known["values"]}
    return {
        "lines": known["values"],
        "checked_at": known["checked_at"],
        "is_connected": True,
        "why_not": why_not(contact),
        "job": latest_job(services.JOB_KIND, contact.pk),
    }
