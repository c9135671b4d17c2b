"""Enriching one contact."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from classify.enrichment import budget, filling, providers, waterfall
from classify.enrichment.adapters.base import Data, Result
from classify.enrichment.cache import Question
from classify.enrichment.eligibility import Dropped, why_not
from classify.enrichment.models import Subject
from classify.llm.services import JOB_KIND as CLASSIFY
from classify.scoring.facts import work_domain
from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.jobs.models import OPEN, Job
from nukipa.core.jobs.run import JobFailed, Run, TryAgain
from nukipa.core.jobs.services import enqueue
from nukipa.core.prepared import with_id
from nukipa.core.tenancy.bulk import update_rows

JOB_KIND = "enrich"
MOST_ATTEMPTS = 12
ATTEMPTS_WAITING_FOR_AI = 6


@dataclass(frozen=True)
class Report:
    sources: dict[str, str]
    fields: list[str]
    setbacks: list[Result]
    is_over_budget: bool

    @property
    def passing(self) -> list[Result]:
        return [each for each in self.setbacks if each.outcome in waterfall.MAY_PASS]

    @property
    def problem(self) -> str:
        errors = [each.error for each in self.setbacks] + [budget.PAUSED] * self.is_over_budget
        return " ".join(dict.fromkeys(errors))

    def try_again(self) -> TryAgain:
        return TryAgain(self.problem, min(each.wait for each in self.passing))


def wants_refresh(given: Mapping[str, Any]) -> bool:
    return bool(values.clean_fields(given, {"refresh": values.boolean}).get("refresh"))


def request_enrichment(actor: Actor, contact_id: UUID, given: Mapping[str, Any]) -> Job:
    actor.require(Role.REP)
    contact = Contact.objects.only("id").get(pk=contact_id)
    return enqueue(JOB_KIND, actor, {"refresh": wants_refresh(given)}, contact_id=contact.pk)


def load(contact_id: UUID, skips_spam: bool) -> Contact:
    contact = with_id(Contact).first(contact_id)
    if contact is None:
        raise Dropped("The lead was merged or deleted meanwhile.")
    if reason := why_not(contact) or ("The lead is spam." if skips_spam and contact.is_spam else ""):
        raise Dropped(reason)
    return contact


def _questions(contact: Contact, not_before: datetime | None) -> list[Question]:
    questions = []
    if contact.email:
        found: Data = next((each.found for each in filling.of_contact(contact.pk)), {})
        questions.append(Question(Subject.CONTACT, contact.email, partial(filling.is_open, contact, found), not_before))
        questions.append(Question(Subject.EMAIL, contact.email, not_before=not_before))
    company = contact.company
    if domain := work_domain(company.domain if company and company.domain else contact.email):
        found = next((each.found for each in filling.of_company(contact.company_id)), {})
        is_wanted = partial(filling.is_open, company, found) if company else lambda name: True
        questions.append(Question(Subject.COMPANY, domain, is_wanted, not_before))
    return questions


def enrich(run: Run, contact: Contact) -> Report:
    """Safe to repeat: what an earlier attempt paid for is in the cache."""
    findings: dict[Subject, waterfall.Finding] = {}
    for question in _questions(contact, run.job.created_at if run.job.arguments.get("refresh") else None):
        if run.job.contact_id:
            run.report(10 + 30 * len(findings), f"Looking up the {question.subject}")
        findings[question.subject] = waterfall.find(question, contact)
    answers = {subject: each.answer for subject, each in findings.items() if each.answer}
    setbacks = [result for each in findings.values() for result in each.setbacks]
    if is_over_budget := any(each.is_over_budget for each in findings.values()):
        budget.note_pause()
    with transaction.atomic():
        profile, filled = filling.fill(contact, answers)
        if not (setbacks or is_over_budget):
            profile.checked_at = timezone.now()
            update_rows([profile], ["checked_at"])
        run.update(step=run.job.step)  # Undoes all this if the job was cancelled.
    return Report({key.value: each.provider for key, each in answers.items()}, filled, setbacks, is_over_budget)


def enrich_job(run: Run) -> None:
    is_unasked = bool(run.job.arguments.get("automatic"))
    if not providers.connected():
        raise JobFailed(providers.HOW_TO_CONNECT)
    classifying = Job.objects.filter(kind=CLASSIFY, contact_id=run.contact_id, status__in=OPEN)
    if is_unasked and run.job.attempts <= ATTEMPTS_WAITING_FOR_AI and classifying.exists():
        raise TryAgain("The AI has yet to say whether this is spam.")
    try:
        report = enrich(run, load(run.contact_id, skips_spam=is_unasked))
    except Dropped as reason:
        if not is_unasked:
            raise JobFailed(str(reason)) from None
        run.update(result={"skipped": str(reason)})
        return
    fields = list(dict.fromkeys(run.job.result.get("fields", []) + report.fields))
    run.update(result={"sources": report.sources, "fields": fields, "problem": report.problem})
    if report.passing:
        raise report.try_again()
    if report.problem and not report.sources:
        raise JobFailed(report.problem)
