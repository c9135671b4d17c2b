"""What enrichment knows of a contact, with the source of each value."""

from datetime import datetime
from typing import Any
from uuid import UUID

from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.adapters.base import Data
from classify.enrichment.filling import is_ours, of_company, of_contact
from classify.enrichment.models import Answer, ContactProfile, Subject
from crm.contacts.models import Contact
from nukipa.core.wording import label

LABELS = {"company_name": "Company", "linkedin": "LinkedIn", "github": "GitHub", "email_status": "Email"}


def field_label(name: str) -> str:
    last = name.rpartition(".")[2]
    if name.startswith("company."):
        return f"Company {LABELS.get(last, label(last).lower())}"
    return LABELS.get(last, label(last))


def provider_label(name: str) -> str:
    return ADAPTERS[name].label


def verdict_on(contact: Contact) -> Data | None:
    profile = of_contact.first(contact.pk)
    return profile.verdicts.get(contact.email) if profile else None


def describe(contact: Contact) -> dict[str, Any]:
    """A value that someone has changed since is theirs, and is not listed."""
    profile = of_contact.first(contact.pk) or ContactProfile()
    ours = {"email_status": verdict} if (verdict := profile.verdicts.get(contact.email)) else {}
    ours |= {name: profile.found[name] for name in sorted(profile.found) if is_ours(contact, profile.found, name)}
    if contact.company_id and (firm := of_company.first(contact.company_id)):
        kept = [name for name in sorted(firm.found) if is_ours(firm.company, firm.found, name)]
        ours |= {f"company.{name}": firm.found[name] for name in kept}
    listed = [
        {"field": name, "value": each["value"], "source": each["provider"], "at": datetime.fromisoformat(each["at"])}
        for name, each in ours.items()
    ]
    return {"checked_at": profile.checked_at, "values": listed}


def join(survivor_id: UUID, duplicate_id: UUID) -> None:
    kept, other = (ContactProfile.objects.filter(contact_id=each).first() for each in (survivor_id, duplicate_id))
    if kept and other:
        kept.found, kept.verdicts = other.found | kept.found, other.verdicts | kept.verdicts
        kept.checked_at = kept.checked_at or other.checked_at
        kept.save()
        other.delete()


def forget_verification(contact_id: UUID) -> None:
    """A bounce is newer knowledge than any verdict that the address was fine."""
    Answer.objects.filter(contact_id=contact_id, subject=Subject.EMAIL).delete()
    if profile := ContactProfile.objects.filter(contact_id=contact_id).first():
        profile.verdicts = {key: each for key, each in profile.verdicts.items() if each["value"] == "invalid"}
        profile.save(update_fields=["verdicts"])
