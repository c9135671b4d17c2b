"""An announcement is only a topic, such as `contact:ID`. Pages fetch the data under their own rights."""

import asyncio
from collections import defaultdict
from functools import cache
from uuid import UUID

from channels.layers import channel_layers

from nukipa.core.background import BackgroundSender
from nukipa.core.tenancy.scope import current_workspace_id

EVERYTHING = "*"
MOST_TOPICS = 100


def group_of(workspace_id: UUID) -> str:
    return f"workspace.{workspace_id}"


@cache
def _senders_loop() -> asyncio.AbstractEventLoop:
    """One loop for the sending thread's life, so that its connection to Valkey is kept."""
    return asyncio.new_event_loop()


def _send(announcements: set[tuple[UUID, str]]) -> None:
    by_workspace = defaultdict(list)
    for workspace_id, topic in announcements:
        by_workspace[workspace_id].append(topic)
    for workspace_id, topics in by_workspace.items():
        message = {"type": "changed", "topics": topics if len(topics) <= MOST_TOPICS else [EVERYTHING]}
        _senders_loop().run_until_complete(channel_layers["default"].group_send(group_of(workspace_id), message))


_sender = BackgroundSender("live updates", _send)


def announce(*topics: str) -> None:
    for topic in topics:
        _sender.add_on_commit((current_workspace_id(), topic))


def announce_contacts(contact_ids: set[UUID]) -> None:
    if len(contact_ids) > MOST_TOPICS:
        announce(EVERYTHING)
    elif contact_ids:
        announce("contacts", *(f"contact:{contact_id}" for contact_id in contact_ids))
