"""Filters contacts, for the dashboard and the API alike.

Under row-level security PostgreSQL uses no index for LIKE or @>. So text, tag and custom-field conditions
first go to contact_candidates(), which runs as the owner. If it finds few ids, they are the answer. If it
finds many, matches are dense enough for a walk along the sort index to fill a page quickly.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import BooleanField, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils.datastructures import MultiValueDict

from crm.contacts import fields, tags
from crm.contacts.models import SORTS, Contact, LeadState, Stage, Status, Tier
from crm.imports.models import ImportRow
from nukipa.core import values
from nukipa.core.errors import invalid
from nukipa.core.ids import parse_id

FEW = 1000
MOST_TERMS = 8
MOST_VALUES = 50
NONE = "none"
ORDERINGS = [sign + name for name in SORTS for sign in ("-", "")]


def _id(value: str) -> Any:
    if parsed := parse_id(value):
        return parsed
    raise ValidationError(f"Must be an id, or {NONE}.")


def _phone(value: str) -> str | None:
    """An unescaped + arrives in a query as a space."""
    return fields.phone(f"+{value[1:]}" if value.startswith(" ") else value)


def _score(value: str) -> int:
    return values.integer(int(value) if re.fullmatch("[0-9]{1,3}", value) else None, 0, 100)


# Parameter: lookup, cleaner, and whether `none` asks for the rows with no value.
COLUMNS: dict[str, tuple[str, values.Cleaner, bool]] = {
    "email": ("email", values.email, False),
    "phone": ("phone", _phone, False),
    "stage": ("stage", partial(values.choice, allowed=Stage.values), False),
    "status": ("status", partial(values.choice, allowed=Status.values), False),
    "lead_state": ("lead_state", partial(values.choice, allowed=LeadState.values), False),
    "score_tier": ("score_tier", lambda tier: values.choice(tier.upper(), Tier.values), True),
    "owner": ("owner_user_id", _id, True),
    "company": ("company_id", _id, True),
    "form": ("source_form_id", _id, True),
    "source": ("source", values.line, False),
    "min_score": ("lead_score__gte", _score, True),
    "min_fit": ("score_fit__gte", _score, True),
    "min_intent": ("score_intent__gte", _score, True),
    "is_spam": ("is_spam", values.flag, True),
    "is_test": ("is_test", values.flag, False),
}
Filters = Mapping[str, list[str]]


def filters_in(query: Any) -> dict[str, list[str]]:
    """The filters of a query string. Repeating a parameter allows any of its values; tags must all be there."""
    found = {}
    for name, given in query.lists():
        wanted = [value for value in given if value.strip()]
        if wanted and (name in COLUMNS or name in ("q", "tag", "import") or name.startswith("custom.")):
            found[name] = wanted
    if sum(map(len, found.values())) > MOST_VALUES:
        raise invalid("query", f"Must have at most {MOST_VALUES} filter values.")
    return found


def filters_from_json(given: Any) -> dict[str, list[str]]:
    """The same filters in a request's body. An unknown one is refused: ignoring it would select too many."""
    named = values.clean_field("filters", given, values.json_object)
    texts = {
        name: [
            each if isinstance(each, str) else json.dumps(each)
            for each in (value if isinstance(value, list) else [value])
        ]
        for name, value in named.items()
    }
    found = filters_in(MultiValueDict(texts))
    if unusable := named.keys() - found.keys():
        raise invalid("filters", f"Unknown or empty: {', '.join(sorted(unusable))}.")
    return found


def find_contacts(filters: Filters) -> QuerySet[Contact]:
    contacts = Contact.objects.defer("search_text")
    for name, (lookup, clean, has_none) in COLUMNS.items():
        either = Q()
        for value in filters.get(name, ()):
            if has_none and value.lower() == NONE:
                either |= Q(**{lookup.removesuffix("__gte"): None})
            elif name == "is_spam" and not values.clean_field(name, value, clean):
                either |= Q(is_spam=False) | Q(is_spam=None)
            else:
                either |= Q(**{lookup: values.clean_field(name, value, clean)})
        contacts = contacts.filter(either) if either else contacts
    for import_id in filters.get("import", ()):
        rows = ImportRow.objects.filter(source_id=values.clean_field("import", import_id, _id))
        contacts = contacts.filter(pk__in=rows.values("contact_id"))
    terms = [term for query in filters.get("q", ()) for term in _terms(values.clean_field("q", query, values.line))]
    wanted_tags = [tags.stored_spelling(tag.strip()) for tag in filters.get("tag", ())]
    custom = [
        [{name.removeprefix("custom."): reading} for value in given for reading in _readings(value)]
        for name, given in filters.items()
        if name.startswith("custom.")
    ]
    return _narrow(contacts, terms[:MOST_TERMS], wanted_tags, custom) if terms or wanted_tags or custom else contacts


def _terms(query: str) -> list[str]:
    digits = re.sub(r"\D", "", query.replace("(0)", ""))
    if len(digits) >= 5 and re.fullmatch(r"[\d\s()+./-]+", query):
        # Stored numbers have no spacing, and the country code in place of a leading zero.
        return [re.sub("^00?", "", digits)]
    return query.replace(",", " ").split()


def _readings(value: str) -> Iterator[Any]:
    """A query cannot say whether 42 is text or a number, so it matches both."""
    yield value
    with suppress(ValueError, RecursionError, ValidationError):
        parsed = json.loads(value)
        if isinstance(parsed, int | float):
            values.check_json(parsed)
            yield parsed


def _narrow(
    contacts: QuerySet[Contact], terms: list[str], wanted_tags: list[str], custom: list[list[dict[str, Any]]]
) -> QuerySet[Contact]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT cardinality(ids), ids::text FROM contact_candidates(%s::text[], %s::text[], %s, %s) AS ids",
            [terms, wanted_tags, json.dumps(custom), FEW + 1],
        )
        count, ids = cursor.fetchone()
    if count <= FEW:
        return contacts.filter(_sql("contacts_contact.id = ANY(%s::uuid[])", ids))
    for term in terms:
        contacts = contacts.filter(_sql("contacts_contact.search_text LIKE search_pattern(%s)", term))
    for alternatives in custom:
        contacts = contacts.filter(Q(*(Q(custom__contains=each) for each in alternatives), _connector=Q.OR))
    return contacts.filter(tags__contains=wanted_tags) if wanted_tags else contacts


def _sql(condition: str, parameter: str) -> RawSQL:
    return RawSQL(condition, [parameter], output_field=BooleanField())
