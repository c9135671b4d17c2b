"""One turn of a model. The SDK is large, so import this only where a call is about to be made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import httpx2
from anthropic.types import Message

from classify.llm import usage
from classify.llm.access import AiAccess
from classify.llm.client import NOT_A_REPLY, UNFINISHED, connected, token_counts
from nukipa.core import values
from nukipa.core.jobs.run import JobFailed

MAX_TOKENS = 2000
BROKE_OFF = "The AI provider's answer broke off."


@dataclass(frozen=True)
class Turn:
    text: str
    tool_uses: list[dict[str, Any]]
    tokens: int


def take_turn(
    access: AiAccess, purpose: str, seconds: float, on_text: Callable[[str], None] | None, **request: Any
) -> Turn:
    usage.require_room()
    request |= {"model": access.model, "max_tokens": MAX_TOKENS}
    try:
        with connected(access, seconds) as client:
            message: Any = _streamed(client, request, on_text) if on_text else client.messages.create(**request)
        counts = token_counts(message)
        usage.count(purpose, *counts)
        if message.stop_reason in UNFINISHED:
            raise JobFailed(UNFINISHED[message.stop_reason])
        if on_text and message.stop_reason is None:  # The SDK would pass off half a tool call as a whole one.
            raise JobFailed(BROKE_OFF)
        text = values.storable("".join(block.text for block in message.content if block.type == "text"))
        uses = [
            {"type": "tool_use", "id": block.id, "name": values.storable(block.name)[:100], "input": block.input}
            for block in message.content
            if block.type == "tool_use"
        ]
    except httpx2.HTTPError as error:
        raise JobFailed(BROKE_OFF) from error
    except (AssertionError, AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise JobFailed(NOT_A_REPLY) from error
    return Turn(text, uses, sum(filter(None, counts)))


def _streamed(client: Any, request: dict[str, Any], on_text: Callable[[str], None]) -> Message:
    with client.messages.stream(**request) as stream:
        if "json" in stream.response.headers.get("Content-Type", ""):  # A gateway that does not stream.
            whole = Message.model_validate_json(stream.response.read())
            on_text("".join(block.text for block in whole.content if block.type == "text"))
            return whole
        for text in stream.text_stream:
            on_text(text)
        return stream.get_final_message()
