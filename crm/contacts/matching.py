"""Conditions on text, tags and custom fields.

Under row-level security PostgreSQL uses no index for LIKE or @>, so functions that run as the owner look first. What
is quickest depends on how many match:

- A good share of a long list: a walk along the sort index soon fills a page.
- Few: their ids are the answer.
- Else: the index finds their rows' places anew, inside the query, where those places cannot have changed.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models import BooleanField, Case, Q, When
from django.db.models.expressions import RawSQL

FEW = 1000
LONG_LIST = 20_000
ARGUMENTS = "%s::text[], %s::uuid[], %s::text[], %s::jsonb, %s::integer"


@dataclass(frozen=True)
class Match:
    condition: Q
    # Counting them would then take many times as long as finding a page.
    are_many: bool = False


def match(terms: list[str], also: Sequence[UUID], tags: list[str], custom: list[list[dict[str, Any]]]) -> Match:
    """Those in `also` count as having the terms. Each list in `custom` holds alternatives."""
    if not (terms or tags or custom):
        return Match(Q())
    arguments: list[Any] = [terms, list(also), tags, json.dumps(custom), LONG_LIST]
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT cardinality(ids), ids::text FROM contact_candidates({ARGUMENTS}, %s) AS ids", [*arguments, FEW + 1]
        )
        count, ids = cursor.fetchone()
    if count is None:
        return Match(_tested_row_by_row(terms, also, tags, custom), are_many=True)
    if count <= FEW:
        return Match(_sql("contacts_contact.id = ANY(%s::uuid[])", ids))
    places = f"contacts_contact.ctid = ANY((SELECT contact_places({ARGUMENTS}))::tid[])"
    return Match(_sql(places, *arguments), are_many=True)


def _tested_row_by_row(terms: list[str], also: Sequence[UUID], tags: list[str], custom: list[list[Any]]) -> Q:
    has_terms = Q(*(_sql("contacts_contact.search_text LIKE search_pattern(%s)", term) for term in terms))
    wanted = Q(
        has_terms | Q(pk__any=also) if also else has_terms,
        *(Q(*(Q(custom__contains=each) for each in alternatives), _connector=Q.OR) for alternatives in custom),
        Q(tags__contains=tags) if tags else Q(),
    )
    # The planner would guess that hardly any match, and sort them all. Of a CASE it guesses half.
    return Q(Case(When(wanted, then=True), default=False))


def _sql(condition: str, *parameters: Any) -> Q:
    return Q(RawSQL(condition, parameters, output_field=BooleanField()))
