"""Counts requests in fixed windows, in Valkey. While it is down, each process counts for itself."""

import time
from functools import cache

import redis
from django.conf import settings
from django.core.cache import cache as local_cache
from redis.backoff import NoBackoff
from redis.retry import Retry

from nukipa.core.ids import digest

AVOID_BROKEN_SERVER_SECONDS = 2
_avoid_until = 0.0


@cache
def _client() -> redis.Redis:
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=0.5, socket_connect_timeout=0.5, retry=Retry(NoBackoff(), 1)
    )


def seconds_to_wait(subject: str, rate: tuple[int, int]) -> int:
    """Counts one request. Returns 0 if it is within the rate."""
    limit, period = rate
    key = f"{settings.REDIS_PREFIX}:rate:{digest(subject)[:32]}"
    count, remaining = _count(key, period)
    return 0 if count <= limit else max(remaining, 1)


def _count(key: str, period: int) -> tuple[int, int]:
    global _avoid_until
    if time.monotonic() >= _avoid_until:
        try:
            steps = _client().pipeline()
            steps.set(key, 0, ex=period, nx=True)
            steps.incr(key)
            steps.ttl(key)
            _, count, remaining = steps.execute()
            return count, remaining
        except redis.RedisError:
            _avoid_until = time.monotonic() + AVOID_BROKEN_SERVER_SECONDS
    try:
        return local_cache.incr(key), period
    except ValueError:
        local_cache.set(key, 1, period)
        return 1, period
