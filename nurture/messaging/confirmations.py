"""The double opt-in mail. Its link can lift an opt-out, so the copy that the team can read is stored without it."""

from uuid import UUID

from crm.consents import opt_ins, suppressions
from crm.consents.models import OptInRequest
from nurture.messaging.models import Message, Origin

LINK_PLACE = "[a link that only the lead gets]"


def stored_body(asked: OptInRequest) -> str:
    agreed = "\n".join(f"- {wording}" for wording in asked.wordings.values())
    return (
        f"Someone entered this address in our form, and ticked:\n\n{agreed}\n\n"
        f"If that was you, please confirm it here:\n\n{LINK_PLACE}\n\n"
        "If not, you need do nothing."
    )


def _request_id(message: Message) -> UUID:
    return UUID(message.send_key.split(":")[-2])


def is_about(message: Message, address: str) -> bool:
    asked = OptInRequest.objects.filter(pk=_request_id(message))
    return asked.filter(address_hash=suppressions.address_hash(address)).exists()


def body_for_the_lead(message: Message) -> str:
    before, has_place, after = message.body.rpartition(LINK_PLACE)
    if message.origin != Origin.CONFIRMATION or not has_place:
        return message.body
    return f"{before}{opt_ins.confirmation_link(_request_id(message))}{after}"


def body_for_the_sandbox(message: Message) -> str:
    """Any address can be given to a test contact, so the team gets no link for one that has said no."""
    if message.origin != Origin.CONFIRMATION or any(suppressions.reasons_for([message.their_address]).values()):
        return message.body
    return body_for_the_lead(message)
