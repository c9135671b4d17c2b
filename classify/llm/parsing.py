"""Reads the model's answer. A field that fails its type, range or enum becomes null."""

import json
import re
from typing import Any

from crm.contacts.models import Stage, Status
from nukipa.core.jobs.run import JobFailed
from nukipa.core.values import storable

FENCED = re.compile(r"```[a-zA-Z]*(.*)```", re.DOTALL)
LONGEST_ACTION = 200
LONGEST_REASONING = 2000
MOST_SIGNALS = 20
NO_PROFILE = (
    "Not scored: this workspace has no ideal customer profile (ICP) or company profile to compare with. "
    "Add one under Settings, Business context."
)


def json_object_in(text: str) -> dict[str, Any]:
    fenced = FENCED.search(text)
    for candidate in (text, fenced[1] if fenced else text.strip().strip("`").removeprefix("json")):
        try:
            parsed = json.loads(candidate)
        except (ValueError, RecursionError):
            continue
        if isinstance(parsed, dict):
            return parsed
    raise JobFailed("The model's answer is not a JSON object, so nothing was stored.")


def parse_result(text: str, can_judge_fit: bool) -> dict[str, Any]:
    answer = json_object_in(text)
    factors = _object(answer.get("factors"))
    fit, intent = _object(factors.get("fit")), _object(factors.get("intent"))
    if not can_judge_fit:
        answer["score_fit"], fit = None, {"reasoning": NO_PROFILE}
    return {
        "score_fit": _score(answer.get("score_fit")),
        "score_intent": _score(answer.get("score_intent")),
        "is_spam": answer["is_spam"] if isinstance(answer.get("is_spam"), bool) else None,
        "suggested_stage": _one_of(answer.get("suggested_stage"), Stage.values),
        "suggested_status": _one_of(answer.get("suggested_status"), Status.values),
        "next_best_action": _text(answer.get("next_best_action"), LONGEST_ACTION),
        "factors": {
            "fit": {
                "icp_match": _text(fit.get("icp_match"), LONGEST_ACTION),
                "reasoning": _text(fit.get("reasoning"), LONGEST_REASONING),
            },
            "intent": {
                "signals": _texts(intent.get("signals")),
                "reasoning": _text(intent.get("reasoning"), LONGEST_REASONING),
            },
        },
    }


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _score(value: Any) -> int | None:
    return int(value) if type(value) in (int, float) and 0 <= value <= 100 and value == int(value) else None


def _one_of(value: Any, allowed: list[str]) -> str | None:
    return value if value in allowed else None


def _text(value: Any, longest: int) -> str | None:
    return (storable(value).strip()[:longest] or None) if isinstance(value, str) else None


def _texts(value: Any) -> list[str] | None:
    if not isinstance(value, list):
        return None
    return [text for item in value[:MOST_SIGNALS] if (text := _text(item, LONGEST_ACTION))]
