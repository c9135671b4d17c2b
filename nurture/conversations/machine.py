"""The lead state machine. It reads nothing but its arguments, so a timeline can be replayed through it."""

from collections.abc import Iterable, Mapping
from typing import Any

from crm.contacts.models import LeadState

NEW, TOUCHED, RESPONDED = LeadState.NEW.value, LeadState.TOUCHED.value, LeadState.RESPONDED.value
RETARGET_READY, PIVOTED = LeadState.RETARGET_READY.value, LeadState.PIVOTED.value
EMAIL_CAPTURED, HIGH_INTENT = LeadState.EMAIL_CAPTURED.value, LeadState.HIGH_INTENT.value
IN_CALL_QUEUE, CLOSED, SUPPRESSED = LeadState.IN_CALL_QUEUE.value, LeadState.CLOSED.value, LeadState.SUPPRESSED.value

SILENT = (NEW, TOUCHED, RETARGET_READY, PIVOTED)
# Event: the states that it moves, and where to.
MOVES = {
    "sms_sent": ((NEW, PIVOTED), TOUCHED),
    "sms_received": (SILENT, RESPONDED),
    "call_inbound": (SILENT, RESPONDED),
    "timer_7d": ((TOUCHED, RESPONDED), RETARGET_READY),
    "timer_14d": ((RETARGET_READY,), PIVOTED),
    "email_captured": ((*SILENT, RESPONDED), EMAIL_CAPTURED),
    # From email_captured only for a gold lead, where the workspace queues those.
    "call_queued": ((HIGH_INTENT, EMAIL_CAPTURED), IN_CALL_QUEUE),
    "call_completed": ((IN_CALL_QUEUE,), CLOSED),
}
EVENTS = (*MOVES, "sms_delivered", "opt_out", "state_set")


def transition(state: str, event: str, body: Mapping[str, Any]) -> str:
    if state == SUPPRESSED or event == "opt_out":
        return SUPPRESSED
    if event == "state_set":
        return body["state"]
    if event in ("sms_received", "call_inbound") and body.get("label") == HIGH_INTENT:
        return state if state == IN_CALL_QUEUE else HIGH_INTENT
    moved, target = MOVES.get(event, ((), state))
    return target if state in moved else state


def replayed(events: Iterable[tuple[str, Mapping[str, Any]]]) -> str:
    state = NEW
    for event, body in events:
        state = transition(state, event, body)
    return state
