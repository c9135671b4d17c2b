"""The changes to a contact that end automatic outreach."""

from typing import Any

from crm.consents.models import ConsentType
from crm.contacts.models import Stage, Status

# The channel that each consent governs.
GOVERNED = {ConsentType.MARKETING_EMAIL.value: "email", ConsentType.SMS.value: "sms"}


def cancelling_cause(axes: dict[str, Any]) -> tuple[str, str | None] | None:
    """Why a change to a contact ends outreach, and the one channel that it is limited to, if any."""
    if axes.get("stage") in (Stage.CUSTOMER, Stage.DISQUALIFIED):
        return f"The stage became {axes['stage']}.", None
    if axes.get("status") == Status.UNQUALIFIED:
        return "The status became unqualified.", None
    if axes.get("do_not_contact"):
        return "The lead was marked do not contact.", None
    return ("The lead was marked as opted out of email.", "email") if axes.get("email_opted_out") else None
