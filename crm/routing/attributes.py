"""What a routing rule can look at."""

from collections.abc import Callable
from typing import Any

from crm.contacts.models import Contact
from crm.custom_fields.checking import definitions
from nukipa.core.values import fold

ATTRIBUTES: dict[str, tuple[str, Callable[[Contact], list[Any]]]] = {
    "source": ("Source", lambda contact: [contact.source]),
    "country": ("Country", lambda contact: [contact.address.get("country") or contact.ip_country]),
    "state": ("State", lambda contact: [contact.address.get("state")]),
    "company_name": ("Company", lambda contact: [contact.company_name]),
    "industry": ("Industry", lambda contact: [contact.company and contact.company.industry]),
    "job_title": ("Job title", lambda contact: [contact.job_title]),
    "email_domain": ("Email domain", lambda contact: [(contact.email or "").rpartition("@")[2]]),
    "phone": ("Phone", lambda contact: [contact.phone]),
    "tag": ("Tag", lambda contact: list(contact.tags)),
    "utm_source": ("UTM source", lambda contact: [contact.utm_source]),
    "utm_medium": ("UTM medium", lambda contact: [contact.utm_medium]),
    "utm_campaign": ("UTM campaign", lambda contact: [contact.utm_campaign]),
}


def attribute_labels() -> dict[str, str]:
    custom = {f"custom.{key}": field.label for key, field in definitions().items()}
    return {name: label for name, (label, _) in ATTRIBUTES.items()} | custom


def folded_values(contact: Contact, attribute: str) -> list[str]:
    is_custom = attribute not in ATTRIBUTES
    found = [contact.custom.get(attribute.removeprefix("custom."))] if is_custom else ATTRIBUTES[attribute][1](contact)
    found += ["yes" if value else "no" for value in found if isinstance(value, bool)]  # As the dashboard shows it.
    return [fold(str(value)) for value in found if value not in (None, "")]
