"""Which kinds of process are alive, on any machine. Each keeps renewing a key in Valkey."""

import threading
import time
from contextlib import suppress

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

from nukipa.core import logs
from nukipa.core.work import Queue

RENEW_SECONDS = 3
GONE_AFTER_SECONDS = 15
WEB, BEAT = "web", "beat"


def worker(queue: str) -> str:
    return f"{queue} worker"


ROLES = [WEB, *map(worker, Queue), BEAT]


def serve_as(role: str) -> None:
    logs.role = role
    threading.Thread(target=_keep_showing, args=[role], name="presence", daemon=True).start()


def show(role: str) -> None:
    with _client() as client:
        client.set(_key(role), 1, ex=GONE_AFTER_SECONDS)


def present_roles() -> set[str] | None:
    """None if the broker does not answer."""
    try:
        with _client() as client:
            marks = client.mget([_key(role) for role in ROLES])
    except redis.RedisError:
        return None
    return {role for role, mark in zip(ROLES, marks, strict=True) if mark}


def _keep_showing(role: str) -> None:
    while True:
        with suppress(redis.RedisError):
            show(role)
        time.sleep(RENEW_SECONDS)


def _client() -> redis.Redis:
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 0)
    )


def _key(role: str) -> str:
    return f"{settings.REDIS_PREFIX}:present:{role}"
