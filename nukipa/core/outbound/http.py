"""HTTP clients with a deadline, a size limit and, for addresses that tenants type, the address guard."""

import os
from collections.abc import Iterator
from functools import cache
from ssl import SSLContext
from typing import Any
from urllib.parse import urlsplit

import httpcore2
import httpx2

from nukipa.core.outbound.addresses import require_no_transaction
from nukipa.core.outbound.network import Deadline, GuardedNetwork

CONNECT_SECONDS = 10


class _LimitedBody(httpx2.SyncByteStream):
    def __init__(self, body: Any, most_bytes: int, deadline: Deadline, is_refused: bool) -> None:
        self._body = body
        self._most_bytes = most_bytes
        self._deadline = deadline
        self._is_refused = is_refused

    def __iter__(self) -> Iterator[bytes]:
        if self._is_refused:
            raise httpx2.ReadError("The server compressed its answer, which was not asked for.")
        size = 0
        for chunk in self._body:
            size += len(chunk)
            if size > self._most_bytes:
                raise httpx2.ReadError(f"The answer is larger than {self._most_bytes:,} bytes.")
            self._deadline.shorten(None, httpx2.ReadTimeout)
            yield chunk

    def close(self) -> None:
        self._body.close()


@cache
def _tls() -> SSLContext:
    return httpx2.create_ssl_context()


def http_client(*, tenant_address: bool, seconds: float = 20, most_bytes: int = 10_000_000) -> httpx2.Client:
    """For one request at a time. An answer has `seconds` for its headers, and as long again for its body."""
    deadline = Deadline(seconds)

    def before(request: httpx2.Request) -> None:
        require_no_transaction()
        deadline.restart()
        # A compressed answer could unpack to far more than the limit.
        request.headers["Accept-Encoding"] = "identity"

    def after(response: httpx2.Response) -> None:
        deadline.restart()
        is_compressed = response.headers.get("Content-Encoding", "identity") != "identity"
        response.stream = _LimitedBody(response.stream, most_bytes, deadline, tenant_address and is_compressed)

    transport = None
    if tenant_address:
        transport = httpx2.HTTPTransport(verify=_tls())
        transport._pool = httpcore2.ConnectionPool(ssl_context=_tls(), network_backend=GuardedNetwork(deadline))
    return httpx2.Client(
        transport=transport,
        verify=_tls(),
        timeout=httpx2.Timeout(seconds, connect=CONNECT_SECONDS),
        event_hooks={"request": [before], "response": [after]},
    )


def retry_after_seconds(response: httpx2.Response) -> float:
    try:
        return min(max(0, float(response.headers.get("Retry-After", 0))), 86400)
    except ValueError:
        return 0


def causes_of(error: BaseException | None) -> Iterator[BaseException]:
    """The error and those behind it, since each layer of an HTTP client wraps the one below."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def provider_url(provider: str, url: str) -> str:
    """The operator may send a provider's calls elsewhere. Only the scheme and host change."""
    if replacement := os.environ.get(f"NUKIPA_{provider.upper()}_BASE_URL"):
        other = urlsplit(replacement)
        return urlsplit(url)._replace(scheme=other.scheme, netloc=other.netloc).geturl()
    return url


def never_left(error: BaseException) -> bool:
    """Whether a failed request certainly did not reach the other side, and so may be repeated."""
    return any(isinstance(cause, httpx2.ConnectError | httpx2.ConnectTimeout) for cause in causes_of(error))
