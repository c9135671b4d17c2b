"""The cleaner of each target that takes one value from one cell."""

import csv
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from crm.contacts import fields
from crm.exports.cells import TAG_SEPARATOR, read_value
from crm.imports.reading.dates import read_date
from crm.imports.reading.words import read_choice, read_flag
from nukipa.core import values

GOOGLE_GROUPS = ("* myContacts", "* My Contacts", "* starred")
THOUSANDS = re.compile(r"(?<=\d)[,.'\s](?=\d{3}(?!\d))")


def read_tags(cell: str) -> list[str]:
    listed = read_value(cell)
    if isinstance(listed, list):
        return fields.tags(listed)
    if cell.startswith('"'):
        names = next(csv.reader([" ".join(cell.splitlines())], skipinitialspace=True))
    else:
        names = cell.split(":::") if ":::" in cell else TAG_SEPARATOR.split(cell)
    return fields.tags([name for name in names if name.strip() not in GOOGLE_GROUPS])


def read_size(cell: str) -> int:
    """A range such as 51-200 gives its lower end."""
    found = re.fullmatch(r"(\d{1,8})(?:[.,]00?)?\s*(?:\+|(?:-|–|to)\s*\d+)?(?: employees)?", THOUSANDS.sub("", cell))
    if not found:
        raise ValidationError("Must be a number of employees.")
    return int(found[1])


def read_domain(cell: str) -> str:
    found = re.fullmatch(r"(?:https?://)?(?:www\.)?((?:[\w-]{1,63}\.){1,3}[\w-]{2,50})(?:[/:?#].*)?", cell.lower())
    if not found:
        raise ValidationError("Must be a domain, such as example.com.")
    return found[1]


def _line(cell: str) -> str:
    return cell if len(cell) <= 200 and cell.isprintable() else values.line(cell)


def cleaner_for(target: str, date_order: str) -> Callable[[str], Any]:
    special: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(
            ("name", "first_name", "last_name", "job_title", "company_name", "company_facts.industry"), _line
        ),
        "stage": partial(read_choice, "stage"),
        "status": partial(read_choice, "status"),
        "created_at": partial(read_date, order=date_order),
        "is_test": read_flag,
        "is_spam": read_flag,
        "company_facts.size": read_size,
        "company_facts.domain": read_domain,
    }
    if target in special:
        return special[target]
    if target.startswith(("address", "social_links", "external_ids", "owner")):
        return partial(values.line, longest=2000)
    return fields.CLEANERS[target]
