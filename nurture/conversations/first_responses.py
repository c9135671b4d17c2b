"""A rep's own message is an answer to a new lead. A sequence's is not."""

from crm.routing.responses import note_response
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nurture.messaging.models import Message, MessageStatus, Origin


@at_once("nurture.message.settled")
def note_a_reps_message(event: Event) -> None:
    if event.payload["status"] == MessageStatus.SENT:
        for message in Message.objects.filter(pk=event.payload["message_id"], origin=Origin.REP).only("contact_id"):
            note_response(message.contact_id)
