"""Which of the workspace's numbers a lead hears from. They keep it until a pivot."""

from crm.contacts.models import Contact
from nukipa.core.connections.models import Connection
from nurture.conversations.states import conversation_with
from nurture.messaging.models import Channel
from nurture.messaging.transports import sending_connection


def number_for(connection: Connection, contact: Contact) -> str:
    numbers, kept = connection.config["numbers"], conversation_with(contact).our_number
    return kept if kept in numbers else numbers[contact.pk.int % len(numbers)]


def next_number(current: str) -> str:
    connection = sending_connection(Channel.SMS)
    numbers = connection.config["numbers"] if connection else []
    return numbers[(numbers.index(current) + 1) % len(numbers)] if current in numbers else current
