from datetime import timedelta

from nukipa.core.events.models import Event
from nukipa.core.events.services import later
from nukipa.core.jobs.housekeeping import expire
from nurture.messaging.models import Channel, Message
from nurture.sms import signalhouse, twilio
from nurture.sms.models import Receipt
from nurture.sms.receipts import apply_receipts

twilio.register()
signalhouse.register()
expire(Receipt.objects.all(), after=timedelta(days=30))


def _is_a_sent_text(event: Event) -> bool:
    return event.payload["channel"] == Channel.SMS and event.payload["status"] == "sent"


@later("early_receipts", "nurture.message.settled", when=_is_a_sent_text)
def apply_receipts_that_came_first(event: Event) -> None:
    if message := Message.objects.filter(pk=event.payload["message_id"]).exclude(external_id="").first():
        apply_receipts(message, message.external_id)
