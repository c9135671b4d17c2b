"""What can be known of a visitor. Forwarding headers count only when a trusted proxy sent them."""

import ipaddress
import re

from django.conf import settings
from django.http import HttpRequest

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
UNKNOWN_COUNTRIES = {"XX", "ZZ"}


def _parse(text: str) -> Address | None:
    try:
        address = ipaddress.ip_address(text.strip().partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _is_proxy(address: Address | None) -> bool:
    return address is not None and any(address in network for network in settings.TRUSTED_PROXIES)


def client_address(request: HttpRequest) -> str | None:
    address = _parse(request.META.get("REMOTE_ADDR", ""))
    # Read from the right: all that stands left of the last untrusted hop was written by the client.
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    while _is_proxy(address) and hops and (earlier := _parse(hops.pop())):
        address = earlier
    return str(address) if address else None


def client_network(request: HttpRequest) -> str:
    """The unit for rate limits. One IPv6 client has a whole /64 to choose from."""
    address = client_address(request) or ""
    return str(ipaddress.ip_network(f"{address}/64", strict=False)) if ":" in address else address


def client_country(request: HttpRequest) -> str:
    if _is_proxy(_parse(request.META.get("REMOTE_ADDR", ""))):
        for header in settings.COUNTRY_HEADERS:
            code = request.headers.get(header, "").strip().upper()
            if re.fullmatch("[A-Z]{2}", code) and code not in UNKNOWN_COUNTRIES:
                return code
    return ""
