import asyncio
from contextlib import suppress
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from channels.auth import get_user
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.conf import settings
from django.db import Error as DatabaseError
from redis import RedisError

from nukipa.core.ids import new_token, parse_id
from nukipa.core.live.announcements import EVERYTHING, group_of
from nukipa.core.workspaces.services import workspace_ids_of

CHECK_EVERY_SECONDS = 25
NO_LONGER_ALLOWED = 4403


class LiveConsumer(AsyncWebsocketConsumer):
    """Serves /live/WORKSPACE_ID/ to that workspace's signed-in members, on pages of this site."""

    workspace_id: UUID | None = None
    broker_lifetime: bytes | None = None
    second_cancel: asyncio.TimerHandle | None = None
    watchdog: asyncio.Task[None] | None = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        # The socket ends with the server that fed it; the page then reconnects and catches up.
        with suppress(RedisError, DatabaseError):
            try:
                await super().__call__(scope, receive, send)
            finally:
                for pending in (self.watchdog, self.second_cancel):
                    if pending:
                        pending.cancel()

    async def connect(self) -> None:
        self.workspace_id = parse_id(self.scope["path"].removeprefix("/live/").removesuffix("/"))
        if not (self._is_from_this_site() and await self._is_member()):
            await self.close()
            return
        await self._subscribe()
        await self.accept()
        self.watchdog = asyncio.create_task(self._watch())

    async def disconnect(self, code: int) -> None:
        await self._unsubscribe()
        # On Python 3.11 the layer's reader can miss its cancellation, and would then wait for ever.
        if own_task := asyncio.current_task():
            self.second_cancel = asyncio.get_running_loop().call_later(1, own_task.cancel)

    async def _unsubscribe(self) -> None:
        if self.watchdog and self.workspace_id:
            await self.channel_layer.group_discard(group_of(self.workspace_id), self.channel_name)

    async def changed(self, message: dict[str, Any]) -> None:
        if "members" in message["topics"] and not await self._is_member():
            await self.close(NO_LONGER_ALLOWED)
        else:
            await self.send(" ".join(message["topics"]))

    def _is_from_this_site(self) -> bool:
        headers = {name: value.decode("latin-1") for name, value in self.scope["headers"]}
        origin = headers.get(b"origin", "")
        with suppress(ValueError):
            return origin == settings.BASE_URL or urlsplit(origin).netloc == headers.get(b"host")
        return False

    async def _is_member(self) -> bool:
        # Read afresh, so that signing out or changing the password counts.
        session = import_module(settings.SESSION_ENGINE).SessionStore(self.scope["session"].session_key)
        user = await get_user({"session": session})
        return user.is_authenticated and self.workspace_id in await database_sync_to_async(workspace_ids_of)(user)

    async def _subscribe(self) -> None:
        assert self.workspace_id
        await self.channel_layer.group_add(group_of(self.workspace_id), self.channel_name)
        # A broker that was emptied has forgotten us without hanging up, and then has lost this mark too.
        broker, name = self.channel_layer.connection(0), f"{settings.REDIS_PREFIX}:lifetime"
        await broker.set(name, new_token(), nx=True)
        before, self.broker_lifetime = self.broker_lifetime, await broker.get(name)
        if before not in (None, self.broker_lifetime):
            await self.send(EVERYTHING)

    async def _watch(self) -> None:
        with suppress(RedisError, DatabaseError):
            while True:
                await asyncio.sleep(CHECK_EVERY_SECONDS)
                if not await self._is_member():
                    await self.close(NO_LONGER_ALLOWED)
                    return
                await self._subscribe()
        await self.close()
