from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Func, Q, QuerySet, TextField, Value

from crm.contacts.models import Contact
from crm.contacts.search import find_contacts
from crm.duplicates.models import Suggestion
from nukipa.core.actors import Actor, Role
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.services import enqueue, latest_job
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import with_id
from nukipa.core.tenancy.scope import current_workspace_id

JOB_KIND = "find_duplicates"
# More than this many alike is a switchboard or a placeholder, not one person.
LARGEST_GROUP = 10
MOST_CANDIDATES = 200

# Colleagues share a phone, so that alone is not enough: the names must not disagree.
PAIRS = r"""
WITH people AS (
    SELECT id, is_test, phone, company_id, search_fold(first_name) AS given, search_fold(last_name) AS family,
        CASE WHEN email ~ '@(gmail|googlemail)\.com$' THEN replace(regexp_replace(email, '[+@].*', ''), '.', '')
            ELSE regexp_replace(email, '\+[^@]*', '') END AS mailbox
    FROM contacts_contact WHERE erased_at IS NULL AND {among}
), keyed AS (
    SELECT id, is_test, given, family, way, key, count(*) OVER (PARTITION BY way, key) AS alike
    FROM people, LATERAL (VALUES
        (1, mailbox),
        (2, phone),
        (3, NULLIF(given, '') || ' ' || NULLIF(family, '') || ' ' || company_id)
    ) AS ways (way, key) WHERE key IS NOT NULL
), grouped AS (SELECT * FROM keyed WHERE alike BETWEEN 2 AND %(largest)s)
INSERT INTO duplicates_suggestion (id, workspace_id, created_at, first_id, second_id, is_dismissed, reason)
SELECT gen_random_uuid(), %(workspace)s, now(), a.id, b.id, false,
    (ARRAY['The same mailbox', 'The same phone', 'The same name and company'])[min(a.way)]
FROM grouped a JOIN grouped b ON (a.way, a.key, a.is_test) = (b.way, b.key, b.is_test) AND a.id < b.id
WHERE a.way = 1 OR (
    (starts_with(a.given, b.given) OR starts_with(b.given, a.given))
    AND (starts_with(a.family, b.family) OR starts_with(b.family, a.family))
)
GROUP BY a.id, b.id ORDER BY a.id, b.id
ON CONFLICT DO NOTHING
"""


def _suggest_among(ids: Collection[UUID] | None) -> int:
    parameters: dict[str, Any] = {"largest": LARGEST_GROUP, "workspace": current_workspace_id(), "ids": list(ids or ())}
    with connection.cursor() as cursor:
        cursor.execute(PAIRS.format(among="true" if ids is None else "id = ANY(%(ids)s::uuid[])"), parameters)
        if cursor.rowcount:
            announce("duplicates")
        return cursor.rowcount


def look_around(contact_id: UUID) -> None:
    """By index, for one contact. A mailbox that differs by its dots is found only by a look through all."""
    contact = with_id(Contact).first(contact_id)
    if contact is None:
        return
    near = [Contact.objects.filter(phone=contact.phone)] if contact.phone else []
    if contact.company_id and contact.first_name and contact.last_name:
        # A large company has more people than are compared.
        name = Func(Value(contact.full_name), function="search_fold", output_field=TextField())
        near.append(Contact.objects.filter(company_id=contact.company_id, search_text__startswith=name))
    if contact.email and "+" in contact.email:
        near.append(
            find_contacts({"q": [f"{contact.email.partition('+')[0]} @{contact.email.rpartition('@')[2]}"[:200]]})
        )
    ids = {pk for found in near for pk in found.values_list("pk", flat=True)[:MOST_CANDIDATES]}
    if ids - {contact.pk}:
        _suggest_among(ids | {contact.pk})


def suggest(one: UUID, other: UUID, reason: str) -> None:
    pair = Suggestion(first_id=min(one, other), second_id=max(one, other), reason=reason)
    Suggestion.objects.bulk_create([pair], ignore_conflicts=True)
    announce("duplicates")


def hand_over(duplicate_id: UUID, survivor_id: UUID) -> None:
    """What was suggested or dismissed about a third contact holds for the survivor."""
    pairs = Suggestion.objects.filter(involving(duplicate_id))
    moved = []
    for pair in pairs.exclude(involving(survivor_id)):
        first_id, second_id = sorted({pair.first_id, pair.second_id, survivor_id} - {duplicate_id})
        moved.append(
            Suggestion(first_id=first_id, second_id=second_id, reason=pair.reason, is_dismissed=pair.is_dismissed)
        )
    pairs.delete()
    Suggestion.objects.bulk_create(moved, ignore_conflicts=True)


@transaction.atomic
def request_search(actor: Actor) -> Job:
    actor.require(Role.REP)
    job = latest_job(JOB_KIND)
    return job if job and job.status == "queued" else enqueue(JOB_KIND, actor)


def search_all(run: Run) -> None:
    run.report(10, "Comparing all leads")
    with run.last_batch() as result:
        result["found"] = _suggest_among(None)


def open_suggestions() -> QuerySet[Suggestion]:
    return Suggestion.objects.filter(is_dismissed=False)


def involving(contact_id: UUID) -> Q:
    return Q(first_id=contact_id) | Q(second_id=contact_id)


def dismiss(actor: Actor, suggestion_id: UUID) -> Suggestion:
    actor.require(Role.REP)
    Suggestion.objects.filter(pk=suggestion_id).update(is_dismissed=True)
    suggestion = Suggestion.objects.get(pk=suggestion_id)
    announce("duplicates", f"contact:{suggestion.first_id}", f"contact:{suggestion.second_id}")
    return suggestion
