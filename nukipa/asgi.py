import asyncio
import os
from importlib import import_module
from typing import Any

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nukipa.settings")
django.setup()

from a2wsgi import WSGIMiddleware  # noqa: E402
from channels.auth import AuthMiddlewareStack  # noqa: E402
from channels.routing import ProtocolTypeRouter  # noqa: E402
from django.core.handlers.wsgi import WSGIHandler  # noqa: E402
from django.urls import get_resolver  # noqa: E402

from nukipa.core.live.consumer import LiveConsumer  # noqa: E402
from nukipa.core.web.bodies import WholeBodies  # noqa: E402

WEB_THREADS = 12

get_resolver().url_patterns  # noqa: B018 - Load the views before the first visitor waits for them.

# Synchronous views serve several times more requests this way than under Django's ASGI handler.
views = WholeBodies(WSGIMiddleware(WSGIHandler(), workers=WEB_THREADS))  # type: ignore[arg-type]


async def http(scope: Any, receive: Any, send: Any) -> None:
    if scope["path"] not in ("/mcp", "/mcp/"):
        return await views(scope, receive, send)
    # The SDK is large, and most installations never need it.
    server = await asyncio.to_thread(import_module, "agents.mcp_server")
    return await server.application(scope, receive, send)


application = ProtocolTypeRouter({"http": http, "websocket": AuthMiddlewareStack(LiveConsumer.as_asgi())})
