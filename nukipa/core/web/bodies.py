"""Hands requests to WSGI in a form that it can take.

WSGI reads a chunked body as empty, and a slow client would hold one of its few threads. So bodies are
gathered here first. Those that announce more than 1 MB go straight on, to be refused or authorised unread.
"""

import codecs
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from urllib.parse import quote_from_bytes

from django.conf import settings
from django.utils.http import parse_header_parameters

from nukipa.core.web.limits import limit_for

PRINTABLE_ASCII = bytes(range(0x21, 0x7F))
CHARSETS = {"utf-8", "ascii", "iso8859-1", "cp1252"}


class WholeBodies:
    def __init__(self, application: Any) -> None:
        self._application = application

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        scope["query_string"] = quote_from_bytes(scope["query_string"], PRINTABLE_ASCII).encode()
        # WSGI cannot tell X_Forwarded_For, which a proxy lets through, from X-Forwarded-For.
        headers = [(name, value) for name, value in scope["headers"] if b"_" not in name]
        scope["headers"] = headers
        if not _is_readable(b",".join(value for name, value in headers if name == b"content-type")):
            return await _refuse_charset(send)
        in_memory = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        is_chunked = any(name == b"transfer-encoding" for name, _ in headers)
        if not is_chunked and not 0 < int(dict(headers).get(b"content-length", 0)) <= in_memory:
            return await self._application(scope, receive, send)
        with SpooledTemporaryFile(in_memory) as body:
            if await _gather(receive, body, limit_for(scope["path"]) if is_chunked else in_memory):
                kept = [pair for pair in headers if pair[0] not in (b"transfer-encoding", b"content-length")]
                scope["headers"] = [*kept, (b"content-length", b"%d" % body.tell())]
                await self._application(scope, _replay(body), send)


def _is_readable(content_type: bytes) -> bool:
    """Django applies the charset as it builds the request, where no middleware can catch the error."""
    try:
        charset = parse_header_parameters(content_type.decode("latin-1"))[1].get("charset", "utf-8")
        return codecs.lookup(charset).name in CHARSETS
    except (LookupError, ValueError):
        return False


async def _refuse_charset(send: Any) -> None:
    await send({"type": "http.response.start", "status": 415, "headers": [(b"content-type", b"application/json")]})
    await send({"type": "http.response.body", "body": b'{"detail": "The charset in Content-Type must be UTF-8."}'})


async def _gather(receive: Any, body: IO[bytes], limit: int) -> bool:
    """Stops just past the limit, which is enough for the request to be refused. False if the client left."""
    while body.tell() <= limit:
        message = await receive()
        if message["type"] == "http.disconnect":
            return False
        body.write(message.get("body", b""))
        if not message.get("more_body"):
            break
    return True


def _replay(body: IO[bytes]) -> Any:
    size = body.tell()
    body.seek(0)

    async def receive() -> dict[str, Any]:
        chunk = body.read(256 * 1024)
        return {"type": "http.request", "body": chunk, "more_body": body.tell() < size}

    return receive
