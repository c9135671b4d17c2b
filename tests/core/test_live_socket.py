import asyncio
from concurrent.futures import ThreadPoolExecutor

import redis
from asgiref.testing import ApplicationCommunicator
from django.conf import settings

from nukipa.core.live import consumer


def test_a_page_catches_up_after_the_broker_was_emptied(acme, monkeypatch):
    from nukipa.asgi import application

    monkeypatch.setattr(consumer, "CHECK_EVERY_SECONDS", 0.05)
    cookie = f"sessionid={acme.browser().cookies['sessionid'].value}"
    headers = [(b"origin", settings.BASE_URL.encode()), (b"cookie", cookie.encode())]

    async def listen():
        scope = {"type": "websocket", "path": f"/live/{acme.workspace.pk}/", "headers": headers}
        socket = ApplicationCommunicator(application, scope)
        await socket.send_input({"type": "websocket.connect"})
        assert (await socket.receive_output(30))["type"] == "websocket.accept"
        with redis.Redis.from_url(settings.REDIS_URL) as broker:
            broker.flushall()
        while (await socket.receive_output(30))["text"] != "*":
            pass
        await socket.send_input({"type": "websocket.disconnect", "code": 1000})
        await socket.wait(30)
        return True

    with ThreadPoolExecutor(1) as pool:  # This thread may hold Playwright's event loop.
        assert pool.submit(asyncio.run, listen()).result()
