"""Decides what kind of mail this is, the surest signs first."""

import logging
from dataclasses import replace

from nurture.mail_reading import automatic, bounces, envelope
from nurture.mail_reading.body import body_text
from nurture.mail_reading.bounce_signs import is_daemon, looks_like_bounce
from nurture.mail_reading.complaints import read_feedback
from nurture.mail_reading.decoding import decode_words
from nurture.mail_reading.mime import Part, parse
from nurture.mail_reading.quoting import new_text
from nurture.mail_reading.results import IncomingMail
from nurture.mail_reading.return_dates import back_on
from nurture.mail_reading.returned import Returned, split_returned
from nurture.mail_reading.stop_requests import asks_to_stop

logger = logging.getLogger(__name__)

LONGEST_TEXT = 20_000
LONGEST_SUBJECT = 998
MOST_REFERENCES = 100


def read_mail(raw: bytes) -> IncomingMail:
    """Never raises: one odd mail must not hold up the mailbox behind it."""
    try:
        mail = parse(raw)
        read = _classify(mail, _read_headers(mail))
    except Exception:
        logger.exception("An incoming mail could not be read.")
        return IncomingMail()
    references = list(dict.fromkeys(read.references))[:MOST_REFERENCES]
    return replace(read, text=read.text[:LONGEST_TEXT], references=references)


def _read_headers(mail: Part) -> IncomingMail:
    headers = mail.headers
    sender = envelope.first_address(headers["from"])
    return IncomingMail(
        sender=sender,
        sender_name=envelope.display_name(headers["from"]),
        recipient=sender,
        subject=decode_words(headers["subject"])[:LONGEST_SUBJECT],
        message_id=next(iter(envelope.message_ids(headers["message-id"])), ""),
        date=envelope.sent_at(headers),
        references=envelope.answered_ids(headers)[: MOST_REFERENCES - 1],
        is_own_copy="x-nukipa-message" in headers,
    )


def _classify(mail: Part, read: IncomingMail) -> IncomingMail:
    headers, subject = mail.headers, read.subject
    body = body_text(mail)
    read = replace(read, text=new_text(body))
    if read.is_own_copy:
        return read

    returned = split_returned(mail, body)
    if feedback := read_feedback(mail, subject, returned):
        if not feedback.is_complaint:
            return read
        references = read.references + returned.original_ids()
        return replace(read, kind="complaint", recipient=feedback.address, references=references)
    if bounce := _as_bounce(mail, read, returned):
        return bounce
    if automatic.is_receipt(mail, subject) or is_daemon(headers) or read.sender is None:
        return read
    if automatic.is_auto_reply(headers, subject, read.text):
        day = back_on(f"{read.text[:2500]} . {subject}", read.date.date()) if read.date else None
        return replace(read, kind="auto_reply", back_on=day)
    if automatic.is_bulk(headers):
        return read
    return replace(read, kind="reply", asks_to_stop=asks_to_stop(subject, read.text))


def _as_bounce(mail: Part, read: IncomingMail, returned: Returned) -> IncomingMail | None:
    report = bounces.delivery_report(mail)
    if not report:
        is_declared = mail.parameter("report-type").lower() == "delivery-status"
        if not is_declared and not looks_like_bounce(mail.headers, read.subject, returned.notice):
            return None
        report = bounces.recipient_blocks(returned.notice)
    if report and all(map(bounces.reports_success, report)):
        return read
    bounce = bounces.read_bounce(mail, read.subject, report, returned)
    # The recipient and the kind must agree, or a full mailbox would be suppressed for its neighbour's fault.
    recipient = next((failure.address for failure in bounce.failures if failure.is_hard == bounce.is_hard), None)
    return replace(
        read,
        kind="hard_bounce" if bounce.is_hard else "soft_bounce",
        recipient=recipient,
        failures=bounce.failures,
        references=read.references + returned.original_ids(),
        text=bounce.diagnostic,
    )
