from collections.abc import Iterable
from typing import Any

from django.http import StreamingHttpResponse

from nukipa.core.tenancy.bulk import to_json


def event_stream(events: Iterable[tuple[str, Any]]) -> StreamingHttpResponse:
    """Server-sent events. They are made after the view has returned, so outside its workspace."""
    lines = ((f"event: {name}\n" if name else "") + f"data: {to_json(data)}\n\n" for name, data in events)
    return StreamingHttpResponse(lines, content_type="text/event-stream", headers={"X-Accel-Buffering": "no"})
