"""The classification job."""

from typing import TYPE_CHECKING, Any
from uuid import UUID

from classify.llm import documents, parsing, prompt
from classify.llm.access import HOW_TO_ADD_A_KEY, ai_access, why_no_ai_for
from classify.llm.models import Classification
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor, Role
from nukipa.core.changes import assign
from nukipa.core.events.services import draft
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.jobs.services import enqueue

if TYPE_CHECKING:
    from classify.llm.client import Answer

JOB_KIND = "classify"
MAX_TOKENS = 1500
COPIED_TO_CONTACT = ("score_fit", "score_intent", "is_spam")


def request_classification(actor: Actor, contact_id: UUID) -> Job:
    actor.require(Role.REP)
    return enqueue(JOB_KIND, actor, contact_id=Contact.objects.only("id").get(pk=contact_id).pk)


def classify(run: Run) -> None:
    access = ai_access()
    if access is None:
        raise JobFailed(HOW_TO_ADD_A_KEY)
    if refusal := why_no_ai_for(run.contact_id):
        raise JobFailed(refusal)
    from classify.llm.client import ask_for_json

    run.report(5, "Reading the lead")
    lead = prompt.lead_prompt(Contact.objects.select_related("company").get(pk=run.contact_id))
    run.report(20, "Reading the business context")
    context = documents.all_documents()
    run.report(40, "Asking the model")
    answer = ask_for_json(access, prompt.system_prompt(context), lead, prompt.SCHEMA, MAX_TOKENS)
    run.report(80, "Checking the answer")
    result = parsing.parse_result(answer.text, can_judge_fit=documents.describes_customers(context))
    run.report(95, "Saving")
    with run.last_batch() as outcome:
        outcome["classification_id"] = _apply(run, result, answer).pk


def _apply(run: Run, result: dict[str, Any], answer: "Answer") -> Classification:
    contact = lock_contact(run.contact_id)
    newer = list(contact.classifications.filter(requested_at__gt=run.job.created_at))
    classification = Classification.objects.create(
        contact=contact,
        job_id=run.job.pk,
        requested_at=run.job.created_at,
        model=answer.model,
        input_tokens=answer.input_tokens,
        output_tokens=answer.output_tokens,
        **result,
    )
    still_current = [name for name in COPIED_TO_CONTACT if all(getattr(each, name) is None for each in newer)]
    if contact.is_spam_decided and "is_spam" in still_current:
        still_current.remove("is_spam")
    changes = assign(contact, {name: result[name] for name in still_current if result[name] is not None})
    body = {
        "classification_id": classification.pk,
        "scores": {"fit": result["score_fit"], "intent": result["score_intent"]},
        "suggestions": {"stage": result["suggested_stage"], "status": result["suggested_status"]},
        "is_spam": result["is_spam"],
        "next_best_action": result["next_best_action"],
        "model": answer.model,
    }
    payload = {"contact_id": contact.pk, "job_id": run.job.pk, "is_spam": result["is_spam"]}
    payload |= {"asked_by": run.job.requested_by, "arguments": run.job.arguments}
    record(
        run.actor.as_agent("classification", answer.model),
        [Entry(contact, "classification", body)],
        saving=list(changes),
        events=[draft("crm.contact.classified", payload, contact.pk)],
    )
    return classification
