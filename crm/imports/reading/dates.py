"""Dates and times. One without a zone is taken as UTC."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from dateutil import parser
from django.core.exceptions import ValidationError

from crm.imports.reading.options import Question

NUMERIC = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
MONTH_FIRST_REGIONS = ("US", "CA", "PH", "PR", "GU", "AS", "VI", "MP")
SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
HOURS_FROM_UTC = {
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "CET": 1,
    "CEST": 2,
}
ZONES = {name: hours * 3600 for name, hours in HOURS_FROM_UTC.items()}
OTHER_MONTH_NAMES = (
    "januar janvier janv enero ene",
    "februar fevrier fevr febrero",
    "marz mrz mars marzo",
    "avril avr abril abr",
    "mai mayo",
    "juni juin junio",
    "juli juillet juil julio",
    "aout agosto ago",
    "septembre septiembre",
    "oktober okt octobre octubre",
    "novembre noviembre",
    "dezember dez decembre diciembre dic",
)


class Words(parser.parserinfo):
    JUMP = [*parser.parserinfo.JUMP, "de", "um", "uhr", "er"]
    MONTHS = [
        (*english, *others.split()) for english, others in zip(parser.parserinfo.MONTHS, OTHER_MONTH_NAMES, strict=True)
    ]


PARSER = parser.parser(Words())


def _parse(cell: str, order: str) -> datetime:
    if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
        return SPREADSHEET_EPOCH + timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    if re.fullmatch(r"\d{10}(\d{3})?", cell):
        return datetime.fromtimestamp(int(cell) / (1000 if len(cell) == 13 else 1), UTC)
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    if found := NUMERIC.match(cell):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        is_day_first = order == "dmy" or (found[2] == "." and (first > 12 or not order))
        day, month = (first, second) if is_day_first else (second, first)
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        cell = f"{year:04}-{month:02}-{day:02}{cell[found.end() :]}"
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
        if month > 12:
            raise ValueError(cell)
    cell = unicodedata.normalize("NFKD", cell).encode("ascii", "ignore").decode()
    with warnings.catch_warnings(action="error"):
        # The parser fills gaps from the default, so two defaults show whether the date is whole.
        one, other = (PARSER.parse(cell, datetime(2000 + n, n, n, tzinfo=UTC), tzinfos=ZONES) for n in (1, 3))
    if one != other:
        raise ValueError(cell)
    return one


def read_date(cell: str, order: str) -> datetime:
    with suppress(ValueError, ArithmeticError, Warning):
        moment = _parse(cell[:100], order)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        if 1900 <= moment.year < 2200:
            return moment
    raise ValidationError("Not a date. Write it as 2026-01-31 or 2026-01-31 14:05.")


def find_order(cells: Iterable[str], region: str) -> tuple[str, Question | None]:
    """The first date that works only one way settles the order. Dates with dots are day first."""
    example = ""
    for cell in cells:
        if found := NUMERIC.match(cell.strip()):
            first, second = int(found[1]), int(found[3])
            if (first > 12) != (second > 12) and max(first, second) <= 31:
                return "dmy" if first > 12 else "mdy", None
            if first != second and max(first, second) <= 12 and found[2] != ".":
                example = example or found[0]
    if not example:
        return "", None
    assumed = "mdy" if region in MONTH_FIRST_REGIONS else "dmy"
    choices = [("dmy", "Day first"), ("mdy", "Month first")]
    with suppress(ValidationError):
        choices = [(order, f"{label}: {read_date(example, order):%d %B %Y}") for order, label in choices]
    return assumed, Question("date_order", f"Which day does {example} mean?", choices, assumed)
