"""Cleans single values from outside. Each cleaner returns what to store, or raises ValidationError."""

import json
import math
import re
import unicodedata
import zoneinfo
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from django.core.exceptions import ValidationError
from email_validator import EmailNotValidError, validate_email

from nukipa.core.ids import parse_id
from nukipa.core.successors import successor_of

Cleaner = Callable[[Any], Any]

UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
CONTROL = re.compile("[\x01-\x1f\x7f-\x9f\u2028\u2029]+")
_ATOM = r"[a-z0-9!#$%&'*+/=?^_`{|}~-]+"
PLAIN_EMAIL = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@(?:[a-z0-9]+(?:-+[a-z0-9]+)*\.)+[a-z]{{2,63}}")
DEEPEST_JSON = 20


def check_storable(value: str) -> None:
    if found := UNSTORABLE.search(value):
        what = "a NUL byte" if found[0] == "\x00" else "an unpaired surrogate, which is not valid Unicode"
        raise ValidationError(f"Contains {what}.")


def storable(value: str) -> str:
    """For text whose sender cannot be asked to mend it."""
    return UNSTORABLE.sub("", value)


def text(value: Any, longest: int) -> str:
    """Null counts as blank."""
    if value is None:
        return ""
    if not isinstance(value, str):
        raise ValidationError("Must be text.")
    check_storable(value)
    value = value.strip()
    if len(value) > longest:
        raise ValidationError(f"Must be at most {longest:,} characters; this has {len(value):,}.")
    return value


def line(value: Any, longest: int = 200) -> str:
    value = text(value, longest)
    return value if value.isprintable() else CONTROL.sub(" ", value).strip()


def required_line(value: Any, longest: int = 200) -> str:
    if cleaned := line(value, longest):
        return cleaned
    raise ValidationError("This field is required.")


def boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValidationError("Must be true or false.")
    return value


def flag(value: Any) -> bool:
    """A boolean as a form or a query spells it."""
    if isinstance(value, str) and value.lower() in ("true", "1", "yes", "on", "false", "0", "no", "off", ""):
        return value.lower() in ("true", "1", "yes", "on")
    return boolean(value)


def integer(value: Any, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not lowest <= value <= highest:
        raise ValidationError(f"Must be a whole number from {lowest:,} to {highest:,}.")
    return value


def choice(value: Any, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValidationError(f"Must be one of: {', '.join(allowed)}.")
    return str(value)


def email(value: Any) -> str | None:
    address = text(value, 254).lower()
    if not address:
        return None
    if PLAIN_EMAIL.fullmatch(address) and "xn--" not in address:
        return address
    try:
        # Also gives both spellings of an international domain one form.
        return validate_email(address, check_deliverability=False, test_environment=True).normalized.lower()
    except EmailNotValidError as error:
        raise ValidationError(f"Not a valid email address. {error}") from error


@cache
def time_zones() -> dict[str, str]:
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones() - {"localtime", "Factory"})}


def time_zone(value: Any) -> str:
    name = line(value, 64)
    if name and name.lower() not in time_zones():
        raise ValidationError("Must be a time zone name, such as Europe/Berlin.")
    return time_zones().get(name.lower(), "")


def web_address(value: Any) -> str:
    address = line(value, 2000)
    try:
        parts = urlsplit(address)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and " " not in address
    except ValueError:
        is_sound = False
    if address and not is_sound:
        raise ValidationError("Must be a web address that starts with https:// or http://.")
    return address


def number(value: Any, lowest: float, highest: float) -> float:
    if type(value) not in (int, float) or not lowest <= value <= highest:
        raise ValidationError(f"Must be a number from {lowest:,} to {highest:,}.")
    return float(value)


def day(value: Any) -> date | None:
    """Of a time, it takes the day as written."""
    if value is None or value == "":
        return None
    try:
        parsed = datetime.fromisoformat(line(str(value) if isinstance(value, date) else value)).date()
    except ValueError:
        parsed = None
    if parsed is None or not 1800 < parsed.year < 3000:
        raise ValidationError("Must be a date, such as 2030-12-31.")
    return parsed


def row_id(value: Any) -> UUID:
    if parsed := parse_id(value):
        return parsed
    raise ValidationError("Must be an id.")


def reference_to(model: Any, required: bool = False) -> Cleaner:
    """Cleans an id into the row of this workspace that it names."""

    def clean(value: Any) -> Any:
        if not required and (value is None or value == ""):
            return None
        named = parse_id(value)
        if found := model.objects.filter(pk=named).first() or model.objects.filter(pk=successor_of(named)).first():
            return found
        raise ValidationError(f"Must be the id of a {model._meta.verbose_name} of this workspace.")

    return clean


def list_of(clean: Cleaner, most: int = 100) -> Cleaner:
    """A lone value counts as a list of one."""

    def clean_list(value: Any) -> list[Any]:
        items = value if isinstance(value, list) else [] if value is None or value == "" else [value]
        if len(items) > most:
            raise ValidationError(f"Must have at most {most} entries.")
        return list(dict.fromkeys(map(clean, items)))

    return clean_list


def check_json(value: Any, path: str = "", depth: int = 0) -> None:
    """Refuses what JSON can say and PostgreSQL cannot store. The error is keyed by the value's path."""
    try:
        if depth > DEEPEST_JSON:
            raise ValidationError(f"Is nested more than {DEEPEST_JSON} levels deep.")
        if isinstance(value, str):
            check_storable(value)
        elif isinstance(value, float) and not math.isfinite(value):
            raise ValidationError("Must be a finite number.")
        elif isinstance(value, dict):
            for key in value:
                check_storable(key)
    except ValidationError as error:
        raise ValidationError({path or "body": error.messages}) from None
    if isinstance(value, dict):
        for key, item in value.items():
            check_json(item, f"{path}.{key}" if path else key, depth + 1)
    elif isinstance(value, list):
        for item in value:
            check_json(item, path, depth + 1)


def json_object(value: Any, most_bytes: int = 32_768) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise ValidationError("Must be an object.")
    check_json(value)
    if len(json.dumps(value, ensure_ascii=False).encode()) > most_bytes:
        raise ValidationError(f"Must be at most {most_bytes:,} bytes as JSON.")
    return value


def fold(value: str) -> str:
    """The key under which names that differ only in case or spacing are the same."""
    return " ".join((value if value.isascii() else unicodedata.normalize("NFKC", value)).casefold().split())


def clean_fields(
    given: Mapping[str, Any], cleaners: Mapping[str, Cleaner], required: Sequence[str] = ()
) -> dict[str, Any]:
    """Cleans the fields that are present and known, and reports all faults together."""
    cleaned = {}
    errors = {name: ["This field is required."] for name in required if name not in given}
    for name, clean in cleaners.items():
        if name in given:
            try:
                cleaned[name] = clean(given[name])
            except ValidationError as error:
                errors[name] = error.messages
    if errors:
        raise ValidationError(errors)
    return cleaned


def clean_field(name: str, value: Any, clean: Cleaner) -> Any:
    return clean_fields({name: value}, {name: clean})[name]


def clean_rows(value: Any, clean_row: Callable[[dict[str, Any]], Any], noun: str, most: int) -> list[Any]:
    """Cleans a list of objects, and says which of them is at fault."""
    if not isinstance(value, list) or not all(isinstance(row, dict) for row in value):
        raise ValidationError("Must be a list of objects.")
    if len(value) > most:
        raise ValidationError(f"Must have at most {most} entries.")
    rows = []
    for number, row in enumerate(value, start=1):
        try:
            rows.append(clean_row(row))
        except ValidationError as error:
            raise ValidationError(f"{noun} {number}: {describe(error)}") from None
    return rows


def describe(error: ValidationError) -> str:
    if hasattr(error, "error_dict"):
        return " ".join(f"{name}: {' '.join(messages)}" for name, messages in error.message_dict.items())
    return " ".join(error.messages)
