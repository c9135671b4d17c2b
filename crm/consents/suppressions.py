"""The list of addresses that must not be messaged, and the flags that it forces on contacts."""

import hmac
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet

from crm.consents.models import AddressKind, Refusal, Suppression
from nukipa.core.prepared import prepared
from nukipa.core.workspaces.models import current_workspace

Reasons = Mapping[str | None, set[str]]


def address_hash(address: str) -> str:
    keyed = _keyed(current_workspace().address_key).copy()
    keyed.update(address.encode())
    return keyed.digest()[:16].hex()


@lru_cache(maxsize=16)
def _keyed(key: str) -> hmac.HMAC:
    """Setting the key up costs more than hashing an address."""
    return hmac.new(key.encode(), digestmod="sha256")


def suppress(refusals: Iterable[tuple[str | None, Refusal]], source: str) -> None:
    rows = [
        Suppression(
            address_kind=AddressKind.EMAIL if "@" in address else AddressKind.PHONE,
            address_hash=address_hash(address),
            reason=reason,
            source=source,
        )
        for address, reason in sorted({(address, reason) for address, reason in refusals if address})
    ]
    Suppression.objects.bulk_create(rows, ignore_conflicts=True)


@prepared
def _reasons(hashes: list[str]) -> QuerySet[Suppression, tuple[str, str]]:
    return Suppression.objects.filter(address_hash__any=hashes).values_list("address_hash", "reason")


def reasons_for(addresses: Iterable[str | None]) -> dict[str | None, set[str]]:
    """Why each address is suppressed. One that is not has an empty set."""
    by_hash = {address_hash(address): address for address in addresses if address}
    found: dict[str | None, set[str]] = defaultdict(set)
    if by_hash:
        for hashed, reason in _reasons(list(by_hash)):
            found[by_hash[hashed]].add(reason)
    return found


def erased_among(addresses: Iterable[str | None]) -> set[str | None]:
    return {address for address, reasons in reasons_for(addresses).items() if Refusal.ERASED in reasons}


def welcome_back(addresses: Iterable[str | None]) -> None:
    """They have come again by themselves. An opt-out still holds."""
    hashes = [address_hash(address) for address in addresses if address]
    Suppression.objects.filter(address_hash__any=hashes, reason=Refusal.ERASED).delete()


def forced_flags(email: str | None, phone: str | None, reasons: Reasons) -> dict[str, Any]:
    flags = {}
    if reasons[email] & {Refusal.OPT_OUT, Refusal.COMPLAINT}:
        flags["email_opted_out"] = True
    # A colleague's "do not contact" closes their shared phone, but says nothing of this person.
    if Refusal.DO_NOT_CONTACT in reasons[email or phone] or Refusal.OPT_OUT in reasons[phone]:
        flags["do_not_contact"] = True
    return flags
