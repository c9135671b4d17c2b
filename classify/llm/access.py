"""Which key, model and endpoint a workspace's AI calls use."""

from dataclasses import dataclass, field
from uuid import UUID

from django.conf import settings

from crm.consents.ledger import Standing
from crm.consents.models import ConsentType
from crm.contacts.models import Contact
from nukipa.core.connections.models import Connection
from nukipa.core.connections.services import find_connection

DEFAULT_BASE_URL = "https://api.anthropic.com"
HOW_TO_ADD_A_KEY = (
    "No AI key is set. An admin can add one under Settings, Connections, or the operator can set ANTHROPIC_API_KEY."
)


@dataclass(frozen=True)
class AiAccess:
    api_key: str = field(repr=False)
    model: str
    base_url: str
    is_tenant_address: bool = False


def access_through(connection: Connection) -> AiAccess | None:
    """A connection always brings its own key: the operator's must never go to an address a tenant typed."""
    api_key, own_address = connection.credentials.get("api_key"), connection.config.get("base_url")
    if not api_key:
        return None
    model = connection.config.get("model") or settings.CLASSIFY_MODEL
    return AiAccess(api_key, model, own_address or settings.ANTHROPIC_BASE_URL or DEFAULT_BASE_URL, bool(own_address))


def ai_access() -> AiAccess | None:
    if connection := find_connection("anthropic"):
        return access_through(connection)
    if settings.ANTHROPIC_API_KEY:
        return AiAccess(
            settings.ANTHROPIC_API_KEY, settings.CLASSIFY_MODEL, settings.ANTHROPIC_BASE_URL or DEFAULT_BASE_URL
        )
    return None


def why_no_ai_for(contact_id: UUID) -> str:
    """Blank if this person's data may go to a model. Ask just before it would."""
    if Standing(contact_id).is_withdrawn(ConsentType.DATA_PROCESSING):
        return "Consent to data_processing was withdrawn, so this lead is kept from the AI."
    return (
        "This person has been erased."
        if Contact.objects.filter(pk=contact_id, erased_at__isnull=False).exists()
        else ""
    )
