from typing import Any

from crm.privacy import requests, retention
from crm.privacy.models import PrivacyRequest
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.jobs.schedule import every_night
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

job_kind("privacy_erasure", Queue.BULK)(requests.erase)
job_kind("privacy_export", Queue.BULK)(requests.export)
job_kind("privacy_link", Queue.OUTSIDE, most_attempts=1)(requests.mail_link)
job_kind(retention.JOB_KIND, Queue.BULK)(retention.apply_policy)
job_kind("queue_retention", Queue.BULK)(retention.queue_nightly)
every_night("queue_retention")


@at_once("crm.contact.merging")
def follow_a_merge(event: Event) -> None:
    requests.refuse_to_merge(event.payload["both"])
    PrivacyRequest.objects.filter(contact_id=event.payload["duplicate_id"]).update(contact_id=event.contact_id)


@activity_kind("erased", "shield")
def erased(body: dict[str, Any]) -> Story:
    return Story("Anonymised")
