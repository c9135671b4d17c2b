"""Makes a row's request as a caller, over HTTP, MCP or the live socket."""

import asyncio
import json
import re
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from urllib.parse import urlencode

import httpx2
from asgiref.testing import ApplicationCommunicator
from django.conf import settings
from django.core.files.base import ContentFile

from tests.support.cast import Browser
from tests.support.texting import FakeTwilio

FORM = "application/x-www-form-urlencoded"
FORM_ERROR = re.compile(r'<p class="(error" id=|notice bad" role="alert">)')
LONG_ENOUGH = 60


@dataclass
class Answer:
    status: int
    text: str
    location: str = ""
    # An error that came with a status of success: in JSON-RPC, on a form, or as a message for the next page.
    has_error: bool = False
    changes: str = ""


def send(row, caller, target, body):
    if row.method == "TOOL":
        return _apart(_call_tool(caller, target, body))
    if row.method == "SOCKET":
        return _apart(_open_socket(caller, target))
    return _answer(_call_api(row, caller, target, body) if row.takes_a_key else _visit(row, caller, target, body or {}))


def _call_api(row, caller, target, body):
    data = "" if body is None else body if row.content_type else json.dumps(body)
    headers = {"Authorization": f"Bearer {caller.key}"}
    return _browser().generic(row.method, target, data, row.content_type or "application/json", headers=headers)


def _visit(row, caller, target, body):
    browser = _browser()
    if caller.session:
        browser.cookies[settings.SESSION_COOKIE_NAME] = caller.session
    if "file" in body:
        return browser.post(target, body | {"file": ContentFile(body["file"], "leads.csv")})
    headers = FakeTwilio.signed(settings.BASE_URL + target, body) if target.startswith("/hooks/") else {}
    return browser.generic(row.method, target, urlencode(body, doseq=True), FORM, headers=headers)


def _browser():
    return Browser(raise_request_exception=False)


def _answer(response):
    text = response.getvalue().decode(errors="replace")
    if response.exc_info:
        text = "".join(traceback.format_exception(*response.exc_info, limit=-2))
    messages = list(getattr(response.wsgi_request, "_messages", ()))
    has_error = bool(FORM_ERROR.search(text)) or any(m.level_tag == "error" for m in messages)
    has_error |= text.startswith('{"jsonrpc"') and "error" in json.loads(text)
    shown = "\n".join([text, str(response.headers), *map(str, messages)])
    return Answer(response.status_code, shown, response.get("Location", ""), has_error)


@cache
def _other_thread():
    """Playwright may have left an event loop running in this one."""
    return ThreadPoolExecutor(1)


def _apart(coroutine):
    return _other_thread().submit(asyncio.run, coroutine).result()


def _application():
    from nukipa.asgi import application

    return application


async def _call_tool(caller, name, arguments):
    call = {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": name, "arguments": arguments}}
    headers = {"Authorization": f"Bearer {caller.key}", "Accept": "application/json, text/event-stream"}
    async with httpx2.AsyncClient(transport=httpx2.ASGITransport(_application()), trust_env=False) as client:
        response = await client.post(f"{settings.BASE_URL}/mcp", json=call, headers=headers)
    if response.status_code != 200:
        return Answer(response.status_code, response.text)
    if "result" not in response.json():
        return Answer(500, response.text)
    if not response.json()["result"].get("isError"):
        return Answer(200, response.text)
    return Answer(403 if "do not try another way" in response.text else 400, response.text)


async def _open_socket(caller, path):
    cookie = f"{settings.SESSION_COOKIE_NAME}={caller.session}"
    headers = [(b"origin", settings.BASE_URL.encode()), (b"cookie", cookie.encode())]
    socket = ApplicationCommunicator(_application(), {"type": "websocket", "path": path, "headers": headers})
    await socket.send_input({"type": "websocket.connect"})
    reply = await socket.receive_output(LONG_ENOUGH)
    await socket.send_input({"type": "websocket.disconnect", "code": 1000})
    await socket.wait(LONG_ENOUGH)
    return Answer(200 if reply["type"] == "websocket.accept" else 403, "")
