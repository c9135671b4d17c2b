import hashlib
import random
import secrets
from datetime import datetime
from uuid import UUID, SafeUUID

from uuid_utils import uuid7

_UNKNOWN = SafeUUID.unknown


def new_id() -> UUID:
    """Ids grow with time, so new rows land together in indexes and id order is creation order."""
    made = object.__new__(UUID)  # As unpickling does: the constructor's checks cost more than making the id.
    object.__setattr__(made, "int", uuid7().int)
    object.__setattr__(made, "is_safe", _UNKNOWN)
    return made


def id_at(moment: datetime) -> UUID:
    """An id that sorts as if it had been made then."""
    milliseconds = int(moment.timestamp() * 1000)
    return UUID(int=milliseconds << 80 | 7 << 76 | 2 << 62 | random.getrandbits(62))


def parse_id(value: object) -> UUID | None:
    if isinstance(value, UUID):
        return value
    try:
        return UUID(value) if isinstance(value, str) else None
    except ValueError:
        return None


def new_token() -> str:
    return secrets.token_urlsafe(18)


def digest(secret: str) -> str:
    """For long random secrets, which need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
