"""One action on many leads, as a job. It runs on those that matched when it was asked for."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.lookups import Exact
from django.utils import timezone

from crm.contacts import fields, search, selections
from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact
from crm.contacts.services import lock_contacts, save_edits
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.models import Approval
from nukipa.core.audit.services import audit
from nukipa.core.errors import invalid
from nukipa.core.jobs.models import OPEN, Job
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.jobs.services import enqueue
from nukipa.core.prepared import prepared

JOB_KIND = "bulk_action"
MOST_IDS = 10_000
RESULT_SHOWN_FOR = timedelta(minutes=2)


@dataclass(frozen=True)
class Action:
    label: str
    # Is asked again for each chunk, since an owner or a sequence may have gone meanwhile.
    clean: values.Cleaner
    # Takes locked contacts and the clean value, and says how many it changed.
    apply: Callable[[Actor, list[Contact], Any], int]
    choices: Callable[[], list[tuple[Any, str]]] | None = None


actions: dict[str, Action] = {}
# Offered beside them in the dashboard: work with a job and approval rules of its own. Each has a label.
other_work: dict[str, tuple[str, Callable[[Actor, QuerySet[Contact]], Job | Approval]]] = {}


def editing(fields_for: Callable[[Contact, Any], dict[str, Any]]) -> Callable[[Actor, list[Contact], Any], int]:
    def apply(actor: Actor, contacts: list[Contact], value: Any) -> int:
        edits = [apply_fields(contact, fields_for(contact, value)) for contact in contacts]
        save_edits(actor, edits)
        return sum(bool(edit.entries) for edit in edits)

    return apply


def owner_id(value: Any) -> UUID | None:
    user_id = fields.member_id(value)
    fields.check_can_own(user_id)
    return user_id


def tag_names(value: Any) -> list[str]:
    if names := fields.tags(value.split(",") if isinstance(value, str) else value):
        return names
    raise ValidationError("Name at least one tag.")


def chosen(given: Mapping[str, Any]) -> QuerySet[Contact]:
    if (given.get("ids") is None) == (given.get("filters") is None):
        raise invalid("ids", "Give either ids or filters. Empty filters mean every contact.")
    if given.get("ids") is None:
        return search.find_contacts(search.filters_from_json(given["filters"]))
    return Contact.objects.filter(
        pk__in=values.clean_field("ids", given["ids"], values.list_of(values.row_id, MOST_IDS))
    )


@transaction.atomic
def request_action(actor: Actor, given: Mapping[str, Any]) -> Job:
    actor.require(Role.REP)
    name = values.clean_field("action", given.get("action"), lambda name: values.choice(name, list(actions)))
    if name == "assign" and "value" not in given:  # A mistyped key must not take every lead from its owner.
        raise invalid("value", "Give a member's id, or null for nobody.")
    values.clean_field("value", given.get("value"), actions[name].clean)
    selection = selections.select(chosen(given))
    if not selection.count:
        raise invalid("ids", "No lead is selected.")
    audit(actor, "contacts.bulk_action", bulk_action=name, count=selection.count)
    return enqueue(JOB_KIND, actor, {"selection_id": selection.pk, "action": name, "value": given.get("value")})


def run_action(run: Run) -> None:
    action, actor = actions[run.job.arguments["action"]], run.actor.through("bulk")

    def work(contact_ids: list[UUID]) -> Counter[str]:
        changed = action.apply(actor, lock_contacts(contact_ids), action.clean(run.job.arguments["value"]))
        return Counter(changed=changed, skipped=len(contact_ids) - changed)

    try:
        selections.for_each_chunk(run, work)
    except ValidationError as error:
        raise JobFailed(" ".join(error.messages)) from error


@prepared
def _jobs_of(user_id: str, finished_since: datetime) -> QuerySet[Job]:
    is_theirs = Exact(KT("requested_by__user_id"), user_id)
    is_current = Q(status__in=OPEN) | Q(finished_at__gt=finished_since)
    return Job.objects.filter(is_theirs, is_current, kind=JOB_KIND).order_by("-id")[:5]


def recent_jobs(user_id: UUID) -> list[tuple[Job, str]]:
    jobs = _jobs_of(str(user_id), timezone.now() - RESULT_SHOWN_FOR)
    return [
        (job, actions[job.arguments["action"]].label)
        for position, job in enumerate(jobs)
        if job.is_open or not position
    ]
