import socket

from nukipa.core.outbound.addresses import allowed_addresses, require_no_transaction

# Each may take the whole timeout, and a tenant's name can list hundreds.
MOST_ADDRESSES = 8


def guarded_socket(host: str, port: int, timeout: float | None) -> socket.socket:
    """A connection to a server that a tenant named, for protocols other than HTTP."""
    require_no_transaction()
    *others, last = allowed_addresses(host, port)[:MOST_ADDRESSES]
    for address in others:
        try:
            return socket.create_connection((address, port), timeout)
        except OSError:
            continue
    return socket.create_connection((last, port), timeout)
