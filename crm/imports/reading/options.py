from dataclasses import dataclass, field

import phonenumbers
from django.core.exceptions import ValidationError

from crm.imports.reading.targets import TARGETS


@dataclass(frozen=True)
class Question:
    """Something the file leaves open. `choices` pairs each value of the option with a label."""

    option: str
    text: str
    choices: list[tuple[str, str]]
    assumed: str


def _is_text_encoding(name: str) -> bool:
    try:
        return b"a@b.c\\q ".decode(name, "replace") != "" and "escape" not in name.lower()
    except (LookupError, ValueError):
        return False


@dataclass(frozen=True)
class ReadOptions:
    region: str = "US"
    encoding: str = ""
    date_order: str = ""
    sheet: str = ""
    mapping: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        texts = ("region", "encoding", "date_order", "sheet")
        if errors := {name: "Must be text." for name in texts if not isinstance(getattr(self, name), str)}:
            raise ValidationError(errors)
        object.__setattr__(self, "region", self.region.strip().upper())
        if self.region not in phonenumbers.SUPPORTED_REGIONS:
            errors["region"] = "Must be a two-letter country code, such as US or DE."
        if self.encoding and not _is_text_encoding(self.encoding):
            errors["encoding"] = "Must be the name of an encoding, such as utf-8 or cp1252."
        if self.date_order not in ("", "dmy", "mdy"):
            errors["date_order"] = "Must be dmy or mdy."
        if not isinstance(self.mapping, dict):
            errors["mapping"] = "Must be an object of column indexes and targets."
        elif unknown := [name for name in self.mapping.values() if not isinstance(name, str) or name not in TARGETS]:
            errors["mapping"] = f"{unknown[0]!r} is not a target. Use one of: {', '.join(TARGETS)}."
        if errors:
            raise ValidationError(errors)
