import socket

from nukipa.core.outbound.addresses import allowed_addresses, require_no_transaction


def guarded_socket(host: str, port: int, timeout: float | None) -> socket.socket:
    """A connection to a server that a tenant named, for protocols other than HTTP."""
    require_no_transaction()
    *others, last = allowed_addresses(host, port)
    for address in others:
        try:
            return socket.create_connection((address, port), timeout)
        except OSError:
            continue
    return socket.create_connection((last, port), timeout)
