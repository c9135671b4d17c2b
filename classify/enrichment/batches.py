"""Enriching many contacts: those that someone chose, or each night the newest that have not been."""

from itertools import islice
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from classify.enrichment import budget, providers, services
from classify.enrichment.eligibility import Dropped, why_not
from classify.enrichment.models import ContactProfile, Outcome
from classify.enrichment.policy import current_policy
from crm.contacts import selections
from crm.contacts.models import Contact, Selection
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.models import Approval
from nukipa.core.approvals.services import request_approval
from nukipa.core.audit.services import audit
from nukipa.core.errors import invalid
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.jobs.services import enqueue
from nukipa.core.wording import counted

JOB_KIND, NIGHTLY_KIND = "enrich_many", "enrich_nightly"
MOST_WITHOUT_APPROVAL = 100
# Each wait for a provider's rate limit is an attempt, and a large batch has many.
MOST_ATTEMPTS = 1000


def not_yet_enriched() -> QuerySet[Contact]:
    checked = ContactProfile.objects.filter(contact=OuterRef("pk"), checked_at__isnull=False)
    usable = Contact.objects.filter(email__isnull=False, erased_at=None, archived_at=None, is_test=False)
    return usable.exclude(is_spam=True).filter(~Exists(checked))


@transaction.atomic
def request_batch(actor: Actor, contacts: QuerySet[Contact], refresh: bool = False) -> Job | Approval:
    actor.require(Role.REP)
    selection = selections.select(contacts)
    if not selection.count:
        raise invalid("ids", "No lead is selected.")
    arguments = {"selection_id": selection.pk, "refresh": refresh}
    audit(actor, "enrichment.requested", count=selection.count, refresh=refresh)
    if selection.count <= MOST_WITHOUT_APPROVAL:
        return enqueue(JOB_KIND, actor, arguments)
    summary = f"Enrich {counted(selection.count, 'lead')}{', bypassing the cache' if refresh else ''}"
    return request_approval(actor, JOB_KIND, arguments, summary=summary, count=selection.count)


def enrich_many(run: Run) -> None:
    selection = Selection.objects.get(pk=run.job.arguments["selection_id"])
    first, within = divmod(run.job.result.get("done", 0), selections.CHUNK)
    contact_ids = (each for chunk in selections.chunks_of(selection, first) for each in chunk)
    for contact_id in islice(contact_ids, within, None):
        if not providers.connected():
            raise JobFailed(providers.HOW_TO_CONNECT)
        ending = _enrich_one(run, contact_id)
        with run.batch() as result:
            if ending == "deferred":  # One slow answer must not hold up the rest.
                arguments = {"automatic": True, "refresh": run.job.arguments["refresh"]}
                enqueue(services.JOB_KIND, run.actor.through("bulk"), arguments, contact_id=contact_id)
            result |= {name: result.get(name, 0) + 1 for name in ("done", ending)}
        run.report_count(result["done"], selection.count)


def _enrich_one(run: Run, contact_id: UUID) -> str:
    try:
        report = services.enrich(run, services.load(contact_id, skips_spam=True))
    except Dropped:
        return "skipped"
    if report.is_over_budget:
        raise JobFailed(budget.PAUSED)
    if any(each.outcome == Outcome.THROTTLED for each in report.setbacks):
        raise report.try_again()
    if report.passing:
        return "deferred"
    return "enriched" if report.sources else "failed" if report.setbacks else "not_found"


def nightly(run: Run) -> None:
    """It takes no more than needs no approval. A backlog is for someone to ask for."""
    if not (current_policy().nightly and providers.connected()):
        return
    newest = not_yet_enriched().order_by("-created_at", "-id")[: 20 * MOST_WITHOUT_APPROVAL]
    if ids := list(islice((each.pk for each in newest if not why_not(each)), MOST_WITHOUT_APPROVAL)):
        with run.last_batch() as result:
            result["job_id"] = request_batch(run.actor, Contact.objects.filter(pk__in=ids)).pk
