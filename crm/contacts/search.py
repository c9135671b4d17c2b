"""Filters contacts, for the dashboard and the API alike.

Under row-level security PostgreSQL uses no index for LIKE or @>. So text, tag and custom-field conditions
first go to contact_candidates(), which runs as the owner. If it finds few ids, they are the answer. If it
finds many, matches are dense enough for a walk along the sort index to fill a page quickly.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import BooleanField, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.utils.datastructures import MultiValueDict

from crm.contacts import fields, identity, tags
from crm.contacts.models import SORTS, Contact, LeadState, OtherAddress, Stage, Status, Tier
from crm.custom_fields import checking
from crm.custom_fields.models import FieldType
from crm.imports.models import ImportRow
from nukipa.core import values
from nukipa.core.errors import invalid
from nukipa.core.ids import parse_id
from nukipa.core.workspaces.models import current_workspace

FEW = 1000
MOST_TERMS = 8
MOST_VALUES = 50
NONE = "none"
ME = "me"
EVER = (datetime(1000, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC))
ORDERINGS = [sign + name for name in SORTS for sign in ("-", "")]


def _id(value: str) -> Any:
    if parsed := parse_id(value):
        return parsed
    raise ValidationError(f"Must be an id, or {NONE}.")


def _phone(value: str) -> str | None:
    """An unescaped + arrives in a query as a space."""
    return fields.phone(values.required_line(f"+{value[1:]}" if value.startswith(" ") else value))


def _score(value: str) -> int:
    return values.integer(int(value) if re.fullmatch("[0-9]{1,3}", value) else None, 0, 100)


def _midnight(value: str, days_later: int = 0) -> datetime:
    day = values.day(values.required_line(value))
    assert day
    return datetime.combine(day + timedelta(days=days_later), time(), current_workspace().zone)


def _text(value: str) -> str:
    return values.line(value, 500)


# Parameter: lookup, cleaner, and whether `none` asks for the rows with no value.
COLUMNS: dict[str, tuple[str, values.Cleaner, bool]] = {
    "id": ("pk", values.row_id, False),
    "email": ("email", values.email, False),
    "phone": ("phone", _phone, False),
    "stage": ("stage", partial(values.choice, allowed=Stage.values), False),
    "status": ("status", partial(values.choice, allowed=Status.values), False),
    "lead_state": ("lead_state", partial(values.choice, allowed=LeadState.values), False),
    "score_tier": ("score_tier", lambda tier: values.choice(tier.upper(), Tier.values), True),
    "owner": ("owner_user_id", _id, True),
    "company": ("company_id", _id, True),
    "form": ("source_form_id", _id, True),
    **{name: (name, _text, False) for name in ("source", "utm_source", "utm_medium", "utm_campaign")},
    "created_from": ("created_at__gte", _midnight, False),
    "created_to": ("created_at__lt", partial(_midnight, days_later=1), False),
    "min_score": ("lead_score__gte", _score, True),
    "min_fit": ("score_fit__gte", _score, True),
    "min_intent": ("score_intent__gte", _score, True),
    "is_spam": ("is_spam", values.flag, True),
    "is_test": ("is_test", values.flag, False),
}
Filters = Mapping[str, list[str]]


Extra = Callable[[Filters], Q]
_extras: dict[tuple[str, ...], Extra] = {}


def extra_filter(*names: str) -> Callable[[Extra], Extra]:
    """For what is not a column. It is given all the filters whenever one of its names is among them."""
    return lambda condition: _extras.setdefault(names, condition)


def extra_names() -> list[str]:
    return [name for names in _extras for name in names]


def any_named(name: str, filters: Filters, conditions: Mapping[str, Q]) -> Q:
    chosen = values.clean_field(
        name, filters.get(name), values.list_of(partial(values.choice, allowed=list(conditions)))
    )
    return Q(*(conditions[each] for each in chosen), _connector=Q.OR)


@extra_filter("import")
def _by_import(filters: Filters) -> Q:
    rows = ImportRow.objects.filter(source_id__in=values.clean_field("import", filters["import"], values.list_of(_id)))
    return Q(pk__in=rows.values("contact_id"))


@extra_filter("archived")
def _by_being_archived(filters: Filters) -> Q:
    states = {"true": Q(archived_at__isnull=False), "false": Q(archived_at=None), "any": Q(pk__isnull=False)}
    return any_named("archived", filters, states)


def as_listed(filters: dict[str, list[str]]) -> dict[str, list[str]]:
    """The dashboard leaves archived leads out, unless they are asked or searched for."""
    return filters if "q" in filters else {"archived": ["false"]} | filters


@extra_filter("judged_tier")
def _by_tier_before_closing(filters: Filters) -> Q:
    tiers = {tier: Q(Exact(Coalesce("closing_tier", "score_tier"), tier)) for tier in Tier.values}
    return any_named("judged_tier", filters, tiers | {NONE: Q(closing_tier=None, score_tier=None)})


def filters_in(query: Any, me: UUID | None = None) -> dict[str, list[str]]:
    """The filters of a query string. Repeating a parameter allows any of its values; tags must all be there."""
    found = {}
    for name, given in query.lists():
        wanted = [value for value in given if value.strip()]
        if wanted and (name in COLUMNS or name in ("q", "tag", *extra_names()) or name.startswith("custom.")):
            found[name] = [str(me) if me and (name, value) == ("owner", ME) else value for value in wanted]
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


def condition_on(name: str, given: Sequence[str], asked_as: str = "") -> Q:
    """For one of COLUMNS: any of the given values. `asked_as` is the parameter to blame, if it is another."""
    lookup, clean, has_none = COLUMNS[name]
    either = Q()
    for value in given:
        if has_none and value.lower() == NONE:
            either |= Q(**{lookup.removesuffix("__gte"): None})
            continue
        cleaned = values.clean_field(asked_as or name, value, clean)
        if name in ("email", "phone"):
            either |= identity.having(cleaned)
        elif clean is _text and cleaned == NONE:  # Trackers also send the word itself. Reports count both as one.
            either |= Q(**{f"{lookup}__in": ["", NONE]})
        else:
            either |= (
                Q(is_spam=False) | Q(is_spam=None) if name == "is_spam" and not cleaned else Q(**{lookup: cleaned})
            )
    return either


def period_of(filters: Filters) -> tuple[datetime, datetime]:
    """From when and until before when the leads were added."""
    starts, ends = (
        [values.clean_field(name, day, COLUMNS[name][1]) for day in filters.get(name, ())]
        for name in ("created_from", "created_to")
    )
    return min(starts, default=EVER[0]), max(ends, default=EVER[1])


def find_contacts(filters: Filters) -> QuerySet[Contact]:
    ranges = {name: _range(name, given[-1]) for name, given in filters.items() if _is_range(name)}
    contacts = Contact.objects.defer("search_text").filter(
        *(condition_on(name, given) for name, given in filters.items() if name in COLUMNS),
        *(condition(filters) for names, condition in _extras.items() if not filters.keys().isdisjoint(names)),
        *ranges.values(),
    )
    terms = [term for query in filters.get("q", ()) for term in _terms(values.clean_field("q", query, values.line))]
    wanted_tags = [tags.stored_spelling(tag.strip()) for tag in filters.get("tag", ())]
    custom = [
        [{name.removeprefix("custom."): reading} for value in given for reading in _readings(name, value)]
        for name, given in filters.items()
        if name.startswith("custom.") and name not in ranges
    ]
    matching = _matching(terms[:MOST_TERMS], wanted_tags, custom)
    if len(terms) == 1 and (ids := _with_second_address(terms[0])):
        matching |= Q(pk__in=ids) & _matching([], wanted_tags, custom)
    return contacts.filter(matching)


def _with_second_address(part: str) -> list[UUID]:
    """Only merges leave these, so there are few to look through."""
    return list(OtherAddress.objects.filter(address__contains=part.lower()).values_list("contact_id", flat=True)[:FEW])


def _terms(query: str) -> list[str]:
    digits = re.sub(r"\D", "", query.replace("(0)", ""))
    if len(digits) >= 5 and re.fullmatch(r"[\d\s()+./-]+", query):
        # Stored numbers have no spacing, and the country code in place of a leading zero.
        return [re.sub("^00?", "", digits)]
    return query.replace(",", " ").split()


def _is_range(name: str) -> bool:
    field = checking.definitions().get(name[len("custom.") : -len(".min")]) if name.startswith("custom.") else None
    return field is not None and name.endswith((".min", ".max"))


def _range(name: str, value: str) -> RawSQL:
    key, _, end = name.removeprefix("custom.").rpartition(".")
    limit = json.dumps(values.clean_field(name, value, partial(checking.typed, checking.definitions()[key])))
    stored, sign = "contacts_contact.custom -> %s::text", ">=" if end == "min" else "<="
    condition = f"jsonb_typeof({stored}) = jsonb_typeof(%s::jsonb) AND {stored} {sign} %s::jsonb"
    return RawSQL(condition, [key, limit, key, limit], output_field=BooleanField())


def _readings(name: str, value: str) -> Iterator[Any]:
    """A query cannot say whether 42 is text or a number, so it matches both."""
    yield value
    if field := checking.definitions().get(name.removeprefix("custom.")):
        # Leads and saved views may hold an option that has been taken out.
        with suppress(*([ValidationError] if field.type == FieldType.CHOICE else [])):
            yield values.clean_field(name, value, partial(checking.typed, field))
    with suppress(ValueError, RecursionError, ValidationError):
        parsed = json.loads(value)
        if isinstance(parsed, int | float):
            values.check_json(parsed)
            yield parsed


def _matching(terms: list[str], wanted_tags: list[str], custom: list[list[dict[str, Any]]]) -> Q:
    if not (terms or wanted_tags or custom):
        return Q()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT cardinality(ids), ids::text FROM contact_candidates(%s::text[], %s::text[], %s, %s) AS ids",
            [terms, wanted_tags, json.dumps(custom), FEW + 1],
        )
        count, ids = cursor.fetchone()
    if count <= FEW:
        return Q(_sql("contacts_contact.id = ANY(%s::uuid[])", ids))
    return Q(
        *(_sql("contacts_contact.search_text LIKE search_pattern(%s)", term) for term in terms),
        *(Q(*(Q(custom__contains=each) for each in alternatives), _connector=Q.OR) for alternatives in custom),
        Q(tags__contains=wanted_tags) if wanted_tags else Q(),
    )


def _sql(condition: str, parameter: str) -> RawSQL:
    return RawSQL(condition, [parameter], output_field=BooleanField())
