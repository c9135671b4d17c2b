"""Keeps addresses that tenants type from leading into the operator's own network."""

import ipaddress
import socket

from django.conf import settings
from django.db import connection

NAT64 = ipaddress.ip_network("64:ff9b::/96")


class PrivateAddress(OSError):
    pass


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv6Address):
        wrapped = ip.ipv4_mapped or ip.sixtofour or (ipaddress.IPv4Address(ip.packed[-4:]) if ip in NAT64 else None)
        if wrapped:
            return is_public(str(wrapped))
        if ip.is_site_local:
            return False
    return ip.is_global and not ip.is_multicast and not ip.is_reserved


def allowed_addresses(host: str, port: int) -> list[str]:
    """Connect to what this returns, never to the name again: a second look-up could answer differently."""
    try:
        found = [str(info[4][0]) for info in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    except UnicodeError as error:
        raise OSError(f"{host} is not a valid host name.") from error
    if not settings.ALLOW_PRIVATE_HOSTS and not all(map(is_public, found)):
        raise PrivateAddress(
            f"{host} is a private or loopback address. The operator can allow those with NUKIPA_ALLOW_PRIVATE_HOSTS=1."
        )
    return found


def require_no_transaction() -> None:
    assert not connection.in_atomic_block, "No transaction may stay open across a call to another server."
