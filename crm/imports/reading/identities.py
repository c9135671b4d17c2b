"""Emails and phone numbers, as people type them into cells."""

import re
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote

import phonenumbers
from django.core.exceptions import ValidationError

from crm.contacts.fields import phone_in_region
from nukipa.core import values

INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]")
EMAIL_CELL = re.compile(r"(?:[^<>@]{0,100}<)?[^\s@,;|<>]{1,80}@[^\s@,;|<>]+\.[^\s@,;|<>]+>?")
PHONE_CELL = re.compile(r"(?!\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}\b)'?\(?\+?(?:[ ()./-]*\d){8,15}")
NAMED_ADDRESS = re.compile(r"([^<>@]*)<([^<>]+@[^<>]+)>")
PLAIN_PHONE = re.compile(r"\+?[0-9 ()./-]{5,30}")
PUNCTUATION = str.maketrans("", "", "+ ()./-")
WHOLE_FLOAT = re.compile(r"(\+?\d{6,})[.,]00?")
SEVERAL_PHONES = re.compile(r":::|[;,|\n]| / | or |/(?= ?\+)")


def is_email(cell: str) -> bool:
    return bool(EMAIL_CELL.fullmatch(cell.strip()))


def is_phone(cell: str) -> bool:
    return bool(PHONE_CELL.fullmatch(cell.strip()))


def is_identity(cell: str) -> bool:
    return is_email(cell) or is_phone(cell)


def read_emails(cell: str) -> tuple[list[str], str]:
    """The addresses in a cell, and the name in `Name <address>`. Parts that are no address stay as typed."""
    if values.PLAIN_EMAIL.fullmatch(cell[:255].lower()) and cell[0] != "'":
        return [values.email(cell) or ""], ""
    cell = INVISIBLE.sub("", values.text(cell, 2000))
    named = NAMED_ADDRESS.match(cell)
    bare = NAMED_ADDRESS.sub(r";\2;", cell) if "<" in cell else cell
    parts = []
    for part in re.split(r":::|[;,|\n]| / ", bare):
        words = part.split()
        # "ann lee@example.com" is a typo, and not the address of lee.
        addresses = [word for word in words if not re.fullmatch(r"\(\w+\)|or|and", word)]
        parts += addresses if addresses and all("@" in word for word in addresses) else [part.strip()]
    found, others = [], []
    errors = [ValidationError("Not a valid email address.")]
    for part in filter(None, parts):
        address = part.strip("'\"<>()[]").removesuffix(".")
        if address.lower().startswith(("mailto:", "smtp:")):
            address = unquote(address.partition(":")[2].partition("?")[0])
        try:
            found.append(values.email(address.strip() or part) or "")
        except ValidationError as error:
            errors.append(error)
            others.append(part)
    if not found:
        raise errors[-1]
    if others and "@" not in parts[0] and not named and " " not in cell:
        raise ValidationError("Not a valid email address. It has a separator before the @-sign.")
    return list(dict.fromkeys(found + others)), named[1].strip(" \"'") if named else ""


class Plan(NamedTuple):
    code: str
    lengths: frozenset[int]
    trunk: re.Pattern[str]
    rewrites_trunk: bool
    national: re.Pattern[str]
    abroad: re.Pattern[str]


@cache
def _plan(region: str) -> Plan | None:
    facts = phonenumbers.PhoneMetadata.metadata_for_region(region)
    main = facts and phonenumbers.PhoneMetadata.metadata_for_region(
        phonenumbers.region_code_for_country_code(facts.country_code or 0)
    )
    if not (facts and facts.general_desc and main and main.general_desc):
        return None
    lengths = set(facts.general_desc.possible_length) & set(main.general_desc.possible_length)
    return Plan(
        str(facts.country_code),
        frozenset(
            lengths - {*facts.general_desc.possible_length_local_only, *main.general_desc.possible_length_local_only}
        ),
        re.compile(facts.national_prefix_for_parsing or "(?!)"),
        bool(facts.national_prefix_transform_rule),
        re.compile(facts.general_desc.national_number_pattern or "(?!)"),
        re.compile(f"00|{facts.country_code}|{facts.international_prefix or '00'}"),
    )


MAIN_REGIONS = {str(code): regions[0] for code, regions in phonenumbers.COUNTRY_CODE_TO_REGION_CODE.items()}


def plain_phone(typed: str, region: str) -> str | None:
    """What phone_in_region() gives, for numbers that need none of its special rules. Otherwise None."""
    if not PLAIN_PHONE.fullmatch(typed):
        return None
    digits = typed.translate(PUNCTUATION)
    if typed[0] == "+":
        home = MAIN_REGIONS.get(digits[:1]) or MAIN_REGIONS.get(digits[:2]) or MAIN_REGIONS.get(digits[:3])
        if not (plan := home and _plan(home)):
            return None
        digits = digits[len(plan.code) :]
    elif not (plan := _plan(region)) or plan.abroad.match(digits):
        return None
    if trunk := plan.trunk.match(digits):
        digits = digits[trunk.end() :]
        if plan.rewrites_trunk or not plan.national.fullmatch(digits):
            return None
    return f"+{plan.code}{digits}" if len(digits) in plan.lengths and digits[0] != "0" else None


def read_phone(cell: str, region: str) -> tuple[str, bool]:
    """The first number in a cell, and whether the cell says more: another number, or an extension."""
    if whole := WHOLE_FLOAT.fullmatch(cell):
        cell = whole[1]
    if number := plain_phone(cell, region):
        return number, False
    cell = INVISIBLE.sub("", cell).lstrip("'")
    if re.search(r"\d[eE]\+?\d", cell):
        return phone_in_region(cell, region) or "", False
    parts = [part.strip() for part in SEVERAL_PHONES.split(cell) if part.strip()]
    error = ValidationError("Not a phone number.")
    for part in parts[:10]:
        try:
            # The library would turn the letters of a remark into keypad digits.
            number = phone_in_region(re.sub(r"(?<=\d)\s+\(?[^\W\d]+\)?$", "", part), region)
        except ValidationError as problem:
            error = problem
            continue
        if number:
            return number, len(parts) > 1 or bool(re.search(r"\d.*[a-zA-Z#]", part))
    raise error
