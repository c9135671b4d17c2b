"""What a client may write to a contact. All else, such as scores and `lead_state`, is ignored."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

import phonenumbers
from django.core.exceptions import ValidationError

from crm.companies.models import Company
from crm.contacts.models import UTM_FIELDS, Stage, Status
from nukipa.core import values
from nukipa.core.ids import parse_id
from nukipa.core.workspaces.members import all_members, working_members
from nukipa.core.workspaces.models import current_workspace

MOST_TAGS = 100
LONGEST_TAG = 100
LONGEST_KEY = 100
LONGEST_REASON = 1000
# Changed key by key, where null removes the key.
KEYED_FIELDS = ("custom", "external_ids", "social_links")


def phone_in_region(value: Any, region: str) -> str | None:
    typed = values.line(value, 100)
    if not typed:
        return None
    if re.search(r"\d[eE]\+?\d", typed):
        raise ValidationError("This number is in exponent form, so a spreadsheet has dropped some of its digits.")
    # 00 starts an international number in most of the world, and no national one.
    for candidate in dict.fromkeys([typed, re.sub("^00", "+", typed)]):
        try:
            number = phonenumbers.parse(candidate, region)
        except phonenumbers.NumberParseException:
            continue
        if phonenumbers.is_possible_number_with_reason(number) == phonenumbers.ValidationResult.IS_POSSIBLE:
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
    raise ValidationError(f"Not a whole phone number. Outside {region}, start with + and the country code.")


def phone(value: Any) -> str | None:
    return phone_in_region(value, current_workspace().default_region)


def tags(value: Any) -> list[str]:
    if value is None:
        return []
    if not isinstance(value, list) or not all(isinstance(tag, str) for tag in value):
        raise ValidationError("Must be a list of texts.")
    if len(value) > MOST_TAGS:
        raise ValidationError(f"A contact can have at most {MOST_TAGS} tags.")
    return [name for tag in value if (name := values.line(tag, LONGEST_TAG))]


def keyed(value: Any) -> dict[str, Any]:
    entries = values.json_object(value)
    if not all(0 < len(key) <= LONGEST_KEY for key in entries):
        raise ValidationError(f"Keys must have 1 to {LONGEST_KEY} characters.")
    return entries


def keyed_texts(value: Any) -> dict[str, str | None]:
    return {
        key: values.line(str(item) if type(item) is int else item, 2000) or None for key, item in keyed(value).items()
    }


def address(value: Any) -> dict[str, str]:
    parts = keyed_texts({"formatted": value} if isinstance(value, str) else value)
    return {key: part for key, part in parts.items() if part}


def country(value: Any) -> str:
    code = values.line(value).upper()
    if not re.fullmatch("([A-Z]{2})?", code):
        raise ValidationError("Must be a two-letter country code.")
    return code


def member_id(value: Any) -> UUID | None:
    if value is None or value == "":
        return None
    user_id = parse_id(value)
    if user_id not in all_members():
        raise ValidationError("Must be the user id of a member of this workspace.")
    return user_id


def check_can_own(user_id: UUID | None, field: str = "owner_user_id") -> None:
    if user_id and user_id not in {member.user_id for member in working_members()}:
        raise ValidationError({field: ["Must be a current member with the rep or admin role."]})


reason = partial(values.text, longest=LONGEST_REASON)

CLEANERS: dict[str, values.Cleaner] = {
    "email": values.email,
    "phone": phone,
    "first_name": values.line,
    "last_name": values.line,
    "job_title": values.line,
    "address": address,
    "social_links": keyed_texts,
    "timezone": values.time_zone,
    "company": values.reference_to(Company),
    "company_name": values.line,
    "stage": partial(values.choice, allowed=Stage.values),
    "status": partial(values.choice, allowed=Status.values),
    "reason": reason,
    "disqualified_reason": reason,
    "owner_user_id": member_id,
    "tags": tags,
    "source": partial(values.line, longest=255),
    **dict.fromkeys(UTM_FIELDS, partial(values.line, longest=500)),
    "referrer_url": partial(values.line, longest=2000),
    "landing_url": partial(values.line, longest=2000),
    "ip_country": country,
    "do_not_contact": values.boolean,
    "email_opted_out": values.boolean,
    "is_test": values.boolean,
    "is_spam": lambda value: None if value is None else values.boolean(value),
    "external_ids": keyed_texts,
    "custom": keyed,
    "classify": values.boolean,
    "enrich": values.boolean,
}


def clean_contact(given: Mapping[str, Any]) -> dict[str, Any]:
    usable = {name: value for name, value in given.items() if name != "company_name" or isinstance(value, str)}
    return values.clean_fields(usable, CLEANERS)
