from datetime import timedelta

from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact, Selection
from crm.contacts.services import save_edits
from crm.contacts.statistics import tidy_search_indexes
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.schedule import every_few_minutes
from nukipa.core.jobs.services import enqueue, job_kind
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.work import Queue

BATCH = 500

every_few_minutes(tidy_search_indexes)
expire(Selection.objects.all(), after=timedelta(days=30))


@at_once("crm.company.updated")
def copy_company_name(event: Event) -> None:
    if renamed := event.payload["changed"].get("name"):
        people = Contact.objects.filter(company_id=event.payload["company_id"])
        list(people.order_by("id").select_for_update(no_key=True).values("id"))  # Lock in the agreed order.
        people.update(company_name=renamed["to"])
        announce(EVERYTHING)


@at_once("crm.company.deleted")
def unlink_company(event: Event) -> None:
    people = Contact.objects.filter(company_id=event.payload["company_id"]).order_by("id")
    while batch := list(people.select_for_update(no_key=True)[:BATCH]):
        save_edits(event.actor, [apply_fields(contact, {"company": None}) for contact in batch])


@at_once("member.removed")
def queue_release_of_leads(event: Event) -> None:
    enqueue("release_leads", event.actor, event.payload)


@job_kind("release_leads", Queue.BULK)
def release_leads(run: Run) -> None:
    owned = Contact.objects.filter(owner_user_id=run.job.arguments["user_id"]).order_by("id")
    release = {"owner_user_id": None, "reason": "The owner left the workspace."}
    while owned.exists():
        with run.batch():
            batch = owned.select_for_update(no_key=True)[:BATCH]
            save_edits(run.actor, [apply_fields(contact, release) for contact in batch])
