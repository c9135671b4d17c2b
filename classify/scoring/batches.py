"""Scoring many contacts: the nightly decay, a company's people, or everyone."""

from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q

from classify.scoring.services import rescore
from crm.contacts import selections
from crm.contacts.models import Contact
from crm.contacts.search import Filters, find_contacts
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.models import Approval
from nukipa.core.approvals.services import request_approval
from nukipa.core.jobs.run import Run
from nukipa.core.wording import counted

BATCH = 200
STALE_AFTER = timedelta(hours=12)


@transaction.atomic
def request_recalculation(actor: Actor, filters: Filters) -> Approval:
    actor.require(Role.REP)
    selection = selections.select(find_contacts(filters))
    summary = f"Recalculate the scores of {counted(selection.count, 'lead')}"
    return request_approval(
        actor, "rescore_all", {"selection_id": selection.pk}, summary=summary, count=selection.count
    )


def rescore_all(run: Run) -> None:
    selections.for_each_chunk(run, partial(rescore, quietly=True))


def rescore_company(run: Run) -> None:
    run.each_batch(Contact.objects.filter(company_id=run.job.arguments["company_id"]), BATCH, rescore)


def decay(run: Run) -> None:
    """Only activity ages, so a score that rests on none is left alone."""
    rests_on_activity = Q(score_reasons__contains=[{"component": "behavioral"}]) | Q(
        score_reasons__contains=[{"component": "intent"}]
    )
    stale = Q(scored_at__lt=run.job.created_at - STALE_AFTER) & rests_on_activity
    run.each_batch(
        Contact.objects.filter(stale | Q(scored_at=None), erased_at=None), BATCH, partial(rescore, quietly=True)
    )
