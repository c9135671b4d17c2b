"""Reads feedback reports (RFC 5965, and the forms of Outlook.com and Apple Mail)."""

from dataclasses import dataclass

from nurture.mail_reading.envelope import addresses, first_address
from nurture.mail_reading.mime import Headers, Part
from nurture.mail_reading.returned import Returned

NOT_COMPLAINTS = ("auth-failure", "not-spam", "dkim")
ADDRESS_FIELDS = ("original-rcpt-to", "removal-recipient")


@dataclass(frozen=True)
class Feedback:
    is_complaint: bool
    address: str | None


def read_feedback(mail: Part, subject: str, returned: Returned) -> Feedback | None:
    if "x-apple-unsubscribe" in mail.headers:
        return Feedback(True, first_address(mail.headers["from"]))
    if report := mail.find("message/feedback-report"):
        fields = Headers(report.text()[:20_000])
    elif mail.parameter("report-type").lower() == "feedback-report":
        fields = Headers(returned.notice)
    elif _is_outlook_report(mail, subject, returned):
        fields = Headers("")
    else:
        return None
    named = [*(fields[name] for name in ADDRESS_FIELDS), returned.original["x-hmxmroriginalrecipient"]]
    found = addresses(" ".join(named)) or returned.original_recipients()
    return Feedback(fields.keyword("feedback-type") not in NOT_COMPLAINTS, next(iter(found), None))


def _is_outlook_report(mail: Part, subject: str, returned: Returned) -> bool:
    is_outlook = first_address(mail.headers["from"]) == "staff@hotmail.com"
    is_marked = is_outlook or "x-hmxmroriginalrecipient" in returned.original
    return is_marked and subject.lower().startswith("complaint about message from")
