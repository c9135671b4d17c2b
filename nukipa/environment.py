"""Reads environment variables, and names the variable when its value is wrong."""

import ipaddress
import os
import re
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from nukipa.runtime.errors import StartupError

PERIOD_SECONDS = {"s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
PERIOD_SECONDS |= {"h": 3600, "hour": 3600, "d": 86400, "day": 86400}


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    return text(name).lower() in {"1", "true", "yes", "on"}


def choice(name: str, allowed: list[str], default: str) -> str:
    given = text(name, default).lower()
    if chosen := next((each for each in allowed if each.lower() == given), None):
        return chosen
    raise StartupError(f"{name} must be one of {', '.join(allowed)}.")


def words(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


def rate(name: str, default: str) -> tuple[int, int]:
    """Requests, and the seconds that they may take."""
    match = re.fullmatch(r"([1-9]\d*)/(\w+)", text(name, default))
    if not match or match[2] not in PERIOD_SECONDS:
        raise StartupError(f"{name} must look like {default}; the periods are sec, min, hour and day.")
    return int(match[1]), PERIOD_SECONDS[match[2]]


def networks(name: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(word, strict=False) for word in words(name)]
    except ValueError as error:
        raise StartupError(f"{name} must list addresses or networks, such as 127.0.0.1: {error}") from error


def base_url(default: str) -> str:
    url = text("NUKIPA_BASE_URL", default).rstrip("/")
    if not re.fullmatch(r"https?://[^/?#@\s]+", url):
        raise StartupError("NUKIPA_BASE_URL must be an address with no path, such as https://crm.example.com")
    return url


def secret_key() -> str:
    key = text("NUKIPA_SECRET_KEY")
    if 0 < len(key) < 32:
        raise StartupError("NUKIPA_SECRET_KEY must be at least 32 random characters.")
    return key


def database(url: str) -> dict[str, Any]:
    try:
        config = environ.Env.db_url_config(url) if url.startswith("postgres") else {}
    except ValueError:
        config = {}
    if not config.get("NAME"):
        raise StartupError("DATABASE_URL must look like postgres://user:password@host:5432/database")
    return config | {"HOST": unquote(config.get("HOST", ""))}  # A socket's folder comes percent-encoded.


def redis_url() -> str:
    url = text("REDIS_URL")
    if url and not url.startswith(("redis://", "rediss://", "unix://")):
        raise StartupError("REDIS_URL must start with redis://, rediss:// or unix://")
    return url


def broker_url(redis: str) -> str:
    """Celery spells two kinds of Redis address in its own way."""
    parts = urlsplit(redis)
    if parts.scheme == "unix":
        return redis.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in parts.query:
        return f"{redis}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return redis


def email() -> dict[str, Any]:
    if not text("EMAIL_URL"):
        return {}
    try:
        return dict(environ.Env.email_url_config(text("EMAIL_URL")))
    except (ImproperlyConfigured, ValueError) as error:
        raise StartupError("EMAIL_URL must look like smtp+tls://user:password@host:587") from error
