"""Scoring many contacts: the nightly decay, a company's people, or everyone."""

from datetime import timedelta
from functools import partial

from django.db.models import Q

from classify.scoring.services import rescore
from crm.contacts.models import Contact
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.services import enqueue

BATCH = 200
STALE_AFTER = timedelta(hours=12)


def recalculate_all(actor: Actor) -> Job:
    actor.require(Role.ADMIN)
    audit(actor, "scoring.recalculated")
    return enqueue("rescore_all", actor)


def rescore_all(run: Run) -> None:
    run.each_batch(Contact.objects.all(), BATCH, partial(rescore, quietly=True))


def rescore_company(run: Run) -> None:
    run.each_batch(Contact.objects.filter(company_id=run.job.arguments["company_id"]), BATCH, rescore)


def decay(run: Run) -> None:
    """Only activity ages, so a score that rests on none is left alone."""
    rests_on_activity = Q(score_reasons__contains=[{"component": "behavioral"}]) | Q(
        score_reasons__contains=[{"component": "intent"}]
    )
    stale = Q(scored_at__lt=run.job.created_at - STALE_AFTER) & rests_on_activity
    run.each_batch(Contact.objects.filter(stale | Q(scored_at=None)), BATCH, partial(rescore, quietly=True))
