"""Carries out the retention policies. The preview counts with the very query that the run walks."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from crm.consents.models import Consent
from crm.contacts.models import Contact, Stage
from crm.deals.models import ANONYMOUS_NAME, CLOSED, Deal
from crm.privacy import erasing, policies, requests, subjects
from crm.privacy.models import Entity, RetentionAction, RetentionPolicy
from crm.sync.models import SyncLink
from crm.timeline.models import Activity
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict
from nukipa.core.ids import new_id
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.services import enqueue
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.scope import lock_name

JOB_KIND = "retention"
BATCH = {"contact": 100, "activity": 2000, "deal": 500}
RETENTION = Actor.system("nightly", label="Retention")
CONSENT_PROOF = ("consent", "opt_in_requested", "address_closed")
# Replay and the gate read these, so they are emptied and never deleted.
STILL_READ = (
    (Q(new_state__isnull=False) & ~Q(new_state=F("previous_state")))
    | Q(kind__in=["state_set", "opt_out", "merge"])
    | Q(kind="field_update", body__changed__has_key="do_not_contact")
)


def _has_open_deal(contact: str) -> Exists:
    return Exists(Deal.objects.filter(contact_id=OuterRef(contact)).exclude(stage__in=CLOSED))


def due_under(policy: RetentionPolicy) -> QuerySet[Any]:
    cutoff, action = timezone.now() - timedelta(days=policy.days), policy.action
    if policy.entity_type == Entity.DEAL:
        done = {"archive": Q(archived_at__isnull=False), "anonymize": Q(name=ANONYMOUS_NAME)}.get(action, Q())
        return Deal.objects.filter(~done, stage__in=CLOSED, stage_changed_at__lt=cutoff)
    if policy.entity_type == Entity.ACTIVITY:
        old = Activity.objects.filter(~_has_open_deal("contact_id"), created_at__lt=cutoff)
        old = old.exclude(kind__in=CONSENT_PROOF).exclude(contact__stage=Stage.CUSTOMER)
        is_empty = Q(body__has_key="erased")
        return old.exclude(is_empty & STILL_READ if action == RetentionAction.DELETE else is_empty)
    idle = Contact.objects.filter(~_has_open_deal("pk"), engaged_at__lt=cutoff).exclude(stage=Stage.CUSTOMER)
    # An erasure needs their addresses to keep them away, and an export would come out empty.
    unmet = requests.all_requests().filter(completed_at=None)
    idle = idle.exclude(pk__in=[each.contact_id for each in unmet if each.is_open])
    if action == RetentionAction.DELETE:
        return idle.filter(Q(erased_at=None) | ~_must_stay())
    return idle.filter(archived_at=None) if action == RetentionAction.ARCHIVE else idle.filter(erased_at=None)


def _must_stay() -> Q:
    """Consent proof and closed deals hang on the contact, so one who has them is anonymised instead."""
    return Q(Exists(Consent.objects.filter(contact=OuterRef("pk")))) | Q(
        Exists(Deal.objects.filter(contact=OuterRef("pk")))
    )


def preview(policy: RetentionPolicy) -> dict[str, Any]:
    due = due_under(policy)
    return {"count": due.count(), "examples": list(due.order_by("pk").values_list("pk", flat=True)[:5])}


def request_run(actor: Actor, policy_id: UUID) -> Job:
    actor.require(Role.ADMIN)
    if not policies.find_policy(policy_id).is_in_force:
        raise Conflict("This policy is switched off, or no admin has confirmed it yet.")
    return enqueue(JOB_KIND, actor, {"policy_id": policy_id})


@transaction.atomic
def queue_nightly(run: Run) -> None:
    for policy in policies.all_policies():
        if policy.is_in_force:
            enqueue(JOB_KIND, RETENTION, {"policy_id": policy.pk}, unique_key=f"{JOB_KIND}:{run.job.pk}:{policy.pk}")


def apply_policy(run: Run) -> None:
    policy_id = UUID(run.job.arguments["policy_id"])

    def work(ids: list[UUID]) -> None:
        # An admin may have switched it off, and a lead may have come back, since the ids were read.
        lock_name("retention", shared=True)
        if (policy := policies.find_policy(policy_id)).is_in_force:
            count = APPLIERS[policy.entity_type](policy, due_under(policy).filter(pk__any=ids))
            audit(RETENTION, "retention.applied", entity_type=policy.entity_type, action=policy.action, count=count)
            announce(EVERYTHING)

    if (policy := policies.find_policy(policy_id)).is_in_force:
        run.each_batch(due_under(policy), BATCH[policy.entity_type], work)


def _apply_to_deals(policy: RetentionPolicy, deals: QuerySet[Deal]) -> int:
    if policy.action == RetentionAction.DELETE:
        return deals.delete()[0]
    is_archived = policy.action == RetentionAction.ARCHIVE
    return deals.update(archived_at=timezone.now()) if is_archived else deals.update(name=ANONYMOUS_NAME, contact=None)


def _apply_to_activities(policy: RetentionPolicy, activities: QuerySet[Activity]) -> int:
    ids = set(activities.values_list("pk", flat=True))
    is_deleting = policy.action == RetentionAction.DELETE
    emptied = set(activities.filter(STILL_READ).values_list("pk", flat=True)) if is_deleting else ids
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT expire_activities(%s::uuid[], %s::uuid[], %s)", [list(ids - emptied), list(emptied), new_id()]
        )
    return len(ids)


def _apply_to_contacts(policy: RetentionPolicy, idle: QuerySet[Contact]) -> int:
    lock_name("companies", "identities")
    contacts = list(idle.order_by("id").select_for_update(no_key=True))
    locked = Contact.objects.filter(pk__any=[contact.pk for contact in contacts])
    if policy.action == RetentionAction.ARCHIVE:
        return locked.update(archived_at=timezone.now())
    if contacts:
        erasing.anonymise(RETENTION, contacts, subjects.subject_of_many(contacts), keeps_consent_proof=True)
    if policy.action == RetentionAction.DELETE:
        with connection.cursor() as cursor:
            ids = list(locked.exclude(_must_stay()).values_list("pk", flat=True))
            SyncLink.objects.filter(contact_id__any=ids).update(contact=None)  # Their ids go on keeping sync away.
            cursor.execute("SELECT delete_expired_contacts(%s::uuid[], %s)", [ids, new_id()])
    return len(contacts)


APPLIERS: dict[str, Callable[[RetentionPolicy, Any], int]] = {
    "contact": _apply_to_contacts,
    "activity": _apply_to_activities,
    "deal": _apply_to_deals,
}
