from typing import Any

from classify.enrichment import alerts, batches, budget, cache, profiles, providers, services
from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.filling import ENRICHER
from classify.enrichment.models import Answer, Outcome, Subject
from classify.enrichment.policy import current_policy
from classify.scoring.services import rescore
from crm.companies.models import Company
from crm.lists import bulk
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.actors import Role
from nukipa.core.connections.providers import add_provider
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.schedule import every_few_minutes, every_night
from nukipa.core.jobs.services import enqueue, job_kind
from nukipa.core.work import Queue

bulk.other_work["enrich"] = ("Enrich", batches.request_batch)
for adapter in ADAPTERS.values():
    add_provider(providers.provider_of(adapter))

job_kind(services.JOB_KIND, Queue.OUTSIDE, services.MOST_ATTEMPTS, Role.REP)(services.enrich_job)
job_kind(batches.JOB_KIND, Queue.OUTSIDE, batches.MOST_ATTEMPTS, Role.REP)(batches.enrich_many)
job_kind(batches.NIGHTLY_KIND, Queue.BULK)(batches.nightly)
job_kind(alerts.EMAIL_JOB, Queue.OUTSIDE)(alerts.by_email)
job_kind(alerts.SLACK_JOB, Queue.OUTSIDE)(alerts.by_slack)
every_night(batches.NIGHTLY_KIND)
every_few_minutes(budget.settle_abandoned)
expire(Answer.objects.exclude(outcome=Outcome.BARRED), after=cache.SOCIAL_LINKS)


@at_once("crm.contact.created")
def enrich_a_new_lead(event: Event) -> None:
    if event.payload.get("enrich") or (
        not event.actor.is_bulk and current_policy().on_creation and providers.connected()
    ):
        enqueue(services.JOB_KIND, event.actor, {"automatic": True}, contact_id=event.contact_id)


@later("score_enriched", "crm.contact.enriched")
def score_again(event: Event) -> None:
    rescore([event.payload["contact_id"]])


@at_once("crm.company.updated")
def doubt_its_tech_stack(event: Event) -> None:
    if event.actor.source != ENRICHER.source:
        domain = Company.objects.filter(pk=event.payload["company_id"]).values("domain")
        Answer.objects.filter(subject=Subject.COMPANY, key__in=domain).update(is_company_edited=True)


@at_once("crm.activity.logged")
def doubt_a_bounced_address(event: Event) -> None:
    if event.payload["kind"] == "email_bounced":
        profiles.forget_verification(event.payload["contact_id"])


@at_once("crm.contact.merging")
def keep_one_profile(event: Event) -> None:
    profiles.join(event.payload["contact_id"], event.payload["duplicate_id"])


@at_once("connection.saved")
def try_it_again(event: Event) -> None:
    if event.payload["provider"] in ADAPTERS:
        providers.end_rests(event.payload["provider"])


@activity_kind("enrichment", "spark")
def enrichment(body: dict[str, Any]) -> Story:
    sources = ", ".join(sorted(set(map(profiles.provider_label, body["sources"].values()))))
    return Story(f"Enriched from {sources}", facts=[("Found", ", ".join(map(profiles.field_label, body["fields"])))])
