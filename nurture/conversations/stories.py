"""How the conversation's events are told on the timeline."""

from typing import Any

from crm.contacts.models import LeadState
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.wording import label
from nurture.conversations.call_queue import OUTCOMES

Body = dict[str, Any]


@activity_kind("sms_sent", "note")
def sms_sent(body: Body) -> Story:
    return Story("Text sent" + (" to the sandbox" if body["is_sandbox"] else ""), body["text"])


@activity_kind("sms_received", "reply", signal="reply")
def sms_received(body: Body) -> Story:
    media = [("Media", url) for url in body["media_urls"]]
    return Story("Replied by text", body["text"], [("Read as", f"{label(body['label'])}. {body['reason']}"), *media])


@activity_kind("sms_delivered", "check")
def sms_delivered(body: Body) -> Story:
    return Story("The text was delivered")


@activity_kind("call_inbound", "phone", signal="reply")
def call_inbound(body: Body) -> Story:
    return Story("They rang" + ("" if body["is_answered"] else ", and nobody took the call"))


@activity_kind("call_queued", "phone")
def call_queued(body: Body) -> Story:
    return Story("Put in the call queue", facts=[("Why", body["reason"])])


def _call(body: Body) -> Story:
    return Story(f"Call: {OUTCOMES.get(body['outcome'], label(body['outcome'])).lower()}", body["notes"])


activity_kind("call_completed", "phone")(_call)
activity_kind("call_attempted", "phone")(_call)


@activity_kind("call_dialled", "phone")
def call_dialled(body: Body) -> Story:
    return Story("Rung through the provider", facts=[("Their end", body["status"])])


@activity_kind("email_captured", "mail")
def email_captured(body: Body) -> Story:
    if body["merge_with"]:
        remark = [("Please note", "Another contact has this address. They may be one person, to be merged.")]
    else:
        remark = [] if body["is_stored"] else [("Please note", "The email that the lead already had is kept.")]
    return Story(f"Gave the address {body['email']}", facts=remark)


@activity_kind("timer_7d", "clock")
def timer_7d(body: Body) -> Story:
    return Story("Silent, so ready to retarget")


@activity_kind("timer_14d", "clock")
def timer_14d(body: Body) -> Story:
    facts = [(label(name), body[name]) for name in ("angle", "number", "sequence") if body[name]]
    return Story(f"Still silent, so pivot {body['pivot']}", facts=facts)


@activity_kind("opt_out", "shield")
def opt_out(body: Body) -> Story:
    return Story("Opted out of texts and calls")


@activity_kind("state_set", "arrow")
def state_set(body: Body) -> Story:
    return Story(f"Conversation set to {LeadState(body['state']).label.lower()}", facts=[("Why", body["reason"])])


@activity_kind("opt_out_decided", "shield")
def opt_out_decided(body: Body) -> Story:
    return Story(f"Judged their reply {'an opt-out' if body['is_opt_out'] else 'no opt-out'}")


@activity_kind("reply_advice", "spark")
def reply_advice(body: Body) -> Story:
    sure = "" if body["confidence"] is None else f" ({body['confidence']:.0%} sure)"
    state = [("Would move it to", label(body["recommended_state"]))] if body["recommended_state"] else []
    return Story(f"Advice: the reply reads as {label(body['label']).lower()}{sure}", facts=state)
