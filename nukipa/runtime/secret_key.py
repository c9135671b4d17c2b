"""The installation's secret key, and how a restore swaps it for the backup's.

The database and the key's file cannot change in one step. So the new key waits beside the old one until the database
has committed, and whoever next finds the two at odds finishes the swap.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections

from nukipa import environment
from nukipa.runtime.files import sync_folder, written_aside
from nukipa.runtime.home import derive

NAME, WAITING = "secret_key", "secret_key.restored"
WRONG = "This database was set up with another secret key."
WRONG_REMEDY = (
    "Set NUKIPA_SECRET_KEY to that key: it is in secrets/secret_key in the data folder that first used the database, "
    "and in every backup. If it is lost, run `DELETE FROM runtime_installation` as the database's owner, and enter "
    "provider credentials anew."
)


def fingerprint(key: str) -> str:
    return derive(key, "fingerprint")


@contextmanager
def acting_under(key: str) -> Iterator[None]:
    """For this process: encryption, and the app role's password."""
    database = connections.settings[DEFAULT_DB_ALIAS]
    before = settings.SECRET_KEY, database["PASSWORD"]
    settings.SECRET_KEY, database["PASSWORD"] = key, derive(key, "app role")
    try:
        yield
    finally:
        settings.SECRET_KEY, database["PASSWORD"] = before


def prepare_change(key: str) -> None:
    if not environment.secret_key() and key != settings.HOME.secret(NAME):
        with written_aside(settings.HOME.secret_path(WAITING)) as out:
            out.write(key.encode())


def finish_change(database_fingerprint: str) -> bool:
    """Puts the waiting key in place, if it is the database's. The former one is kept: it may open other data."""
    waiting, current = settings.HOME.secret_path(WAITING), settings.HOME.secret_path(NAME)
    if environment.secret_key() or not waiting.exists() or fingerprint(waiting.read_text()) != database_fingerprint:
        return False
    former = current.with_suffix(f".former-{fingerprint(settings.HOME.secret(NAME))[:8]}")
    if not former.exists():
        os.link(current, former)
    waiting.replace(current)
    sync_folder(current.parent)
    return True
