"""Calls the Messages API. The SDK is large, so import this module only where a call is about to be made."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import anthropic

from classify.llm import usage
from classify.llm.access import AiAccess
from nukipa.core import values
from nukipa.core.jobs.run import JobFailed, TryAgain
from nukipa.core.outbound.addresses import PrivateAddress
from nukipa.core.outbound.http import causes_of, http_client, retry_after_seconds

TIMEOUT_SECONDS = 60
NOT_A_REPLY = "The answer is not a Messages API reply. Check the connection's base URL."
UNFINISHED = {
    "refusal": "The model refused to answer.",
    "max_tokens": "The model's answer was cut off at the token limit.",
    "model_context_window_exceeded": "The model's answer was cut off: the prompt is too long for it.",
}


@dataclass(frozen=True)
class Answer:
    text: str
    model: str
    input_tokens: int | None
    output_tokens: int | None


@contextmanager
def connected(access: AiAccess, seconds: float = TIMEOUT_SECONDS) -> Iterator[anthropic.Anthropic]:
    """Turns the SDK's errors into TryAgain and JobFailed. Jobs do the retrying, so the SDK does none."""
    http = http_client(tenant_address=access.is_tenant_address, seconds=seconds)
    try:
        with anthropic.Anthropic(
            api_key=access.api_key, base_url=access.base_url, max_retries=0, timeout=http.timeout, http_client=http
        ) as client:
            yield client
    except anthropic.APIStatusError as error:
        problem = f"The AI provider answered {error.status_code}{_explanation(error, access)}."
        if error.status_code in (408, 409, 429) or error.status_code >= 500:
            raise TryAgain(problem, retry_after_seconds(error.response)) from error
        raise JobFailed(problem + (" Check the API key." if error.status_code in (401, 403) else "")) from error
    except anthropic.APIConnectionError as error:
        if refusal := next((cause for cause in causes_of(error) if isinstance(cause, PrivateAddress)), None):
            raise JobFailed(str(refusal)) from error
        raise TryAgain("The AI provider could not be reached, or did not answer in time.") from error


def _explanation(error: anthropic.APIStatusError, access: AiAccess) -> str:
    body: Any = error.body
    try:
        message = values.storable(body["error"]["message"]).replace(access.api_key, "[the key]")
    except (TypeError, KeyError):
        return ""
    return f": {message[:300].rstrip('.')}"


def ask_for_json(access: AiAccess, system: str, prompt: str, schema: dict[str, Any], max_tokens: int) -> Answer:
    usage.require_room()
    try:
        with connected(access) as client:
            message = client.messages.create(
                model=access.model,
                max_tokens=max_tokens,
                system=system,
                messages=[{"role": "user", "content": prompt}],
                output_config={"format": {"type": "json_schema", "schema": schema}},
            )
        usage.count("classification", *token_counts(message))
        if message.stop_reason in UNFINISHED:
            raise JobFailed(UNFINISHED[message.stop_reason])
        text = "".join(block.text for block in message.content if block.type == "text")
        model = values.storable(message.model or access.model)[:200]
        return Answer(text, model, *token_counts(message))
    except (AttributeError, TypeError, ValueError) as error:
        raise JobFailed(NOT_A_REPLY) from error


def token_counts(message: Any) -> tuple[int | None, int | None]:
    counts = (getattr(message.usage, name, None) for name in ("input_tokens", "output_tokens"))
    read, written = (count if type(count) is int and 0 <= count < 2**31 else None for count in counts)
    return read, written
