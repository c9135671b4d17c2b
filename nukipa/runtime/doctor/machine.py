"""The data folder, its disk, and the settings that face outward."""

import os
import shutil
import smtplib
from collections.abc import Iterator
from urllib.parse import urlsplit

from django.conf import settings
from django.core import mail

from nukipa.runtime.doctor.findings import Finding

GIGABYTE = 1024**3
LEAST_FREE_BYTES = GIGABYTE // 4
# The embedded server's write-ahead log may grow to 2 GB.
COMFORTABLE_FREE_BYTES = 3 * GIGABYTE
PRIVATE_FOLDERS = ("secrets", "postgres", "run", "logs")
LOOPBACK = ("localhost", "127.0.0.1", "::1")


def data_folder() -> Iterator[Finding]:
    home = settings.HOME.path
    nearest = next(each for each in (home, *home.parents) if os.access(each, os.F_OK))
    folders = [nearest, *(home / name for name in PRIVATE_FOLDERS if os.access(home / name, os.F_OK))]
    if closed := [each for each in folders if not (each.is_dir() and os.access(each, os.R_OK | os.W_OK | os.X_OK))]:
        remedy = "Run as its owner, or set NUKIPA_HOME to another folder."
        yield Finding("data folder", "fault", f"{closed[0]} is not a folder that this user can write to.", remedy)
    elif exposed := [str(each) for each in folders[1:] if each.stat().st_mode & 0o077]:
        remedy = f"Run `chmod 700 {' '.join(exposed)}`."
        yield Finding("data folder", "fault", f"Other users have rights on {', '.join(exposed)}.", remedy)
    else:
        yield Finding("data folder", "ok", str(home) if nearest == home else f"{home} will be made at the first start.")
    free = shutil.disk_usage(nearest).free
    detail = f"{free / GIGABYTE:,.1f} GB free."
    if free >= (COMFORTABLE_FREE_BYTES if "postgres" in settings.EMBEDDED_SERVICES else LEAST_FREE_BYTES):
        yield Finding("disk space", "ok", detail)
    else:
        remedy = f"Make room on the disk of {home}. Nothing can be saved once it is full."
        yield Finding("disk space", "fault" if free < LEAST_FREE_BYTES else "warning", f"Only {detail}", remedy)


def public_address() -> Iterator[Finding]:
    url = settings.BASE_URL
    if urlsplit(url).hostname in LOOPBACK:
        detail = f"Links, such as those to unsubscribe, lead to {url}, which only this machine can open."
        yield Finding("public address", "warning", detail, "Set NUKIPA_BASE_URL before you write to real leads.")
    elif not url.startswith("https:"):
        remedy = "Put a TLS proxy in front, and set NUKIPA_BASE_URL to its https address."
        yield Finding("public address", "warning", f"{url} carries passwords and keys unencrypted.", remedy)
    elif not settings.TRUSTED_PROXIES:
        detail = "No proxy is trusted, so all visitors share the proxy's address and its rate limit."
        yield Finding("public address", "warning", detail, "Name the proxy in NUKIPA_TRUSTED_PROXIES.")
    else:
        yield Finding("public address", "ok", url)


def system_mail() -> Iterator[Finding]:
    if not settings.HAS_SYSTEM_MAIL:
        detail = "There is none, so invitations are links to copy and nobody can reset their own password."
        yield Finding("system mail", "warning", detail, "Set EMAIL_URL.")
        return
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        with mail.get_connection():
            pass
    except (OSError, smtplib.SMTPException, ValueError) as error:
        yield Finding("system mail", "fault", f"Cannot use {server}: {error}", "Start it, or correct EMAIL_URL.")
    else:
        yield Finding("system mail", "ok", f"{server} lets Nukipa in. No message was sent.")
