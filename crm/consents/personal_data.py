from crm.consents.models import Consent, OptInRequest, Suppression
from crm.consents.suppressions import address_hash
from nukipa.core.personal_data import REDACTED_IN_THE_DATABASE, declare

declare(
    Consent,
    "Consents",
    exported=["created_at", "consent_type", "granted", "source", "ip_address", "evidence_url", "wording"],
    kept_because=REDACTED_IN_THE_DATABASE,
)
declare(
    OptInRequest, "Opt-in requests", exported=["created_at", "wordings", "evidence_url", "confirmed_at"], deleted=True
)
declare(
    Suppression,
    "Suppressions",
    exported=["created_at", "address_kind", "reason"],
    kept_because="A keyed hash is all that stops the person from being messaged or imported again.",
    find=lambda subject: Suppression.objects.filter(address_hash__any=list(map(address_hash, subject.addresses))),
)
