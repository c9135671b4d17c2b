from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.approvals.models import Approval, Decision
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict, Forbidden
from nukipa.core.jobs.services import enqueue
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import admin_ids, name_of

VALID_FOR = timedelta(days=7)
PAGE = "/approvals/"


def pending(now: datetime | None = None) -> QuerySet[Approval]:
    return Approval.objects.filter(decision=Decision.PENDING, expires_at__gt=now or timezone.now())


@transaction.atomic
def request_approval(
    actor: Actor, job_kind: str, arguments: dict[str, Any], *, summary: str, count: int, link: str = ""
) -> Approval:
    """`arguments` must fix what the job will touch, for instance by a selection's id, never by a filter."""
    actor.require(Role.REP)
    approval = Approval.objects.create(
        kind=job_kind,
        arguments=arguments,
        summary=summary,
        count=count,
        link=link,
        requested_by=actor.to_json(),
        expires_at=timezone.now() + VALID_FOR,
    )
    _audit(actor, "approval.requested", approval)
    admins = set(admin_ids())
    others = admins - {actor.user_id} if actor.kind == ActorKind.USER else admins
    notify(others, f"{name_of(actor)} asks for approval: {summary}", link=PAGE)
    return approval


@transaction.atomic
def approve(actor: Actor, approval_id: UUID) -> Approval:
    approval = _open_request(actor, approval_id)
    approval.job = enqueue(approval.kind, approval.requester, approval.arguments)
    return _decide(actor, approval, Decision.APPROVED)


@transaction.atomic
def reject(actor: Actor, approval_id: UUID, reason: Any = "") -> Approval:
    approval = _open_request(actor, approval_id)
    approval.reason = values.clean_field("reason", reason, lambda text: values.line(text, 1000))
    return _decide(actor, approval, Decision.REJECTED)


@transaction.atomic
def expire_overdue() -> None:
    overdue = Approval.objects.filter(decision=Decision.PENDING, expires_at__lte=timezone.now())
    for approval in overdue.select_for_update(no_key=True):
        _decide(Actor.system("approvals"), approval, Decision.EXPIRED)


def _open_request(actor: Actor, approval_id: UUID) -> Approval:
    actor.require(Role.ADMIN)
    if actor.kind == ActorKind.AGENT:
        raise Forbidden("An agent cannot decide on a request. An admin must.")
    approval = Approval.objects.select_for_update(no_key=True).get(pk=approval_id)
    if approval.status != Decision.PENDING:
        raise Conflict(f"This request is {approval.status} already.")
    return approval


def _decide(actor: Actor, approval: Approval, decision: Decision) -> Approval:
    approval.decision, approval.decided_by, approval.decided_at = decision.value, actor.to_json(), timezone.now()
    approval.save()
    _audit(actor, f"approval.{decision}", approval)
    requester_id = approval.requester.user_id
    if requester_id and requester_id != actor.user_id:
        notify([requester_id], f"{decision.label}: {approval.summary}", link=PAGE)
    return approval


def _audit(actor: Actor, action: str, approval: Approval) -> None:
    reason = {"reason": approval.reason} if approval.reason else {}
    audit(actor, action, approval_id=approval.pk, summary=approval.summary, count=approval.count, **reason)
    announce("approvals")
