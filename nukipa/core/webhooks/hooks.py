from datetime import timedelta

from nukipa.core import work
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.webhooks import fan_out, sending
from nukipa.core.webhooks.catalogue import ERASED, EVENTS
from nukipa.core.webhooks.models import Delivery, Disclosure

later(fan_out.WEBHOOKS, *EVENTS, when=fan_out.is_wanted)(fan_out.queue_deliveries)
work.add_source(work.Queue.OUTSIDE, work.due_rows("workspaces_with_due_webhooks", sending.take_turn))
expire(Delivery.objects.all(), after=timedelta(days=30))


@at_once("crm.contact.merging")
def follow_the_survivor(event: Event) -> None:
    survivor_id, duplicate_id = event.payload["contact_id"], event.payload["duplicate_id"]
    Delivery.objects.filter(contact_id=duplicate_id).update(contact_id=survivor_id)
    hosts = Disclosure.objects.filter(contact_id=duplicate_id).values_list("host", "created_at")
    Disclosure.objects.bulk_create(
        (Disclosure(contact_id=survivor_id, host=host, created_at=at) for host, at in hosts), ignore_conflicts=True
    )


@at_once(ERASED)
def forget_latecomers(event: Event) -> None:
    """A worker may have queued or sent one more while the erasure went through the other tables."""
    if contact_id := event.contact_id or event.payload.get("contact_id"):
        Delivery.objects.filter(contact_id=contact_id).delete()
        Disclosure.objects.filter(contact_id=contact_id).delete()
