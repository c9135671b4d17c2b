"""Tells mail that a program wrote from mail that a person wrote."""

import re

from nurture.mail_reading.mime import Headers, Part
from nurture.mail_reading.phrases import any_of, plain, without_prefixes

AUTO_REPLY_HEADERS = ("x-autoreply", "x-autorespond", "x-autoresponder", "x-autoreply-from", "x-vacation")
_AUTO_REPLY = (
    r"auto(?:matic|mated)?[ _-]?(?:reply|response|answer)|automatische antwort|abwesenheitsnotiz"
    r"|reponse automatique|respuesta automatica|risposta automatica|resposta automatica|automatisch antwoord"
    r"|automatiskt? svar|autosvar|自動応答|自動返信|自动回复|автоответ"
)
_AWAY = (
    r"out of (?:the )?office|ooo|away from (?:the office|my (?:mail|desk))|on vacation"
    r"|vacation (?:reply|notice|message)"
    r"|abwesen(?:d|heit\w*)|nicht im buro|absente?(?: du bureau)?|absence|message d'absence"
    r"|fuera de (?:la )?oficina|ausente"
)
AUTO_REPLY_SUBJECT = any_of(
    rf"^[\[(*]*+(?:{_AUTO_REPLY})\b|^auto:|[\[(](?:{_AUTO_REPLY}|{_AWAY})[\])]",
    rf"^(?:{_AWAY})(?: ?[:(-]|$| (?:re:|auto|reply|until|till|from|bis|jusqu|hasta|notif|message))",
    r" is out of (?:the )?office\b| ist außer haus\b",
)
SAYS_IT_IS_AUTOMATIC = any_of(
    r"\bthis is an auto(?:matic|mated|matically generated|-generated)?[ -]?(?:reply|response|message|e-?mail)",
    r"\bdies ist eine automatisch|\bceci est une? (?:reponse|message) automatique",
    r"\besta es una respuesta automatica|\beste es un mensaje automatico",
)
# The formula of an absence notice, which some mail programs send with no marking at all.
ABSENCE_NOTICE = re.compile(
    r"(?:(?:hi|hello|dear sender)[,.!]? )?(?:thanks?(?: you)? for (?:your (?:e-?mail|message)|reaching out)[.!,] )?"
    r"i(?: am|'m| will be) (?:currently )?(?:out of (?:the )?office|away from the office"
    r"|on (?:annual |parental )?leave)"
    r".{0,200}\b(?:(?:limited|no) (?:access to )?(?:my )?e-?mail|urgent (?:matters|\w+ries)|immediate assistance)"
)
RECEIPT_SUBJECT = re.compile(
    r"(?:read|not read|gelesen|nicht gelesen|lu|non lu|leido|no leido|delivered|relayed|zugestellt) ?:"
    r"|(?:read|return|delivery) receipt\b|report domain:"
)
NO_REPLY_SENDER = re.compile(r"(?:^|[._+-])(?:no[._-]?reply|do[._-]?not[._-]?reply)[^@]*+@")
LIST_HEADERS = ("list-id", "list-post", "mailing-list", "x-mlserver")


def has_null_return_path(headers: Headers) -> bool:
    return headers["return-path"].replace(" ", "").lower() in ("<>", "<mailer-daemon>")


def is_machine_made(headers: Headers) -> bool:
    return (
        headers.keyword("auto-submitted") not in ("", "no")
        or has_null_return_path(headers)
        or bool(NO_REPLY_SENDER.search(headers["from"].lower().replace("<", ".")[:300]))
    )


def is_receipt(mail: Part, subject: str) -> bool:
    return bool(
        mail.find("message/disposition-notification", "message/global-disposition-notification")
        or mail.type == "multipart/report"
        or RECEIPT_SUBJECT.match(plain(subject))
    )


def announces_auto_reply(headers: Headers, subject: str) -> bool:
    """Only marks that bounces never carry."""
    return (
        any(name in headers for name in AUTO_REPLY_HEADERS)
        or "vacation" in headers["x-apple-action"].lower()
        or bool(AUTO_REPLY_SUBJECT.search(plain(subject)) and without_prefixes(subject) == subject)
    )


def is_auto_reply(headers: Headers, subject: str, text: str) -> bool:
    if announces_auto_reply(headers, subject) or headers.keyword("auto-submitted") == "auto-replied":
        return True
    if "auto_reply" in (headers.keyword("precedence"), headers.keyword("x-precedence")):
        return True
    if any(name in headers for name in LIST_HEADERS):
        return False
    opening = plain(text[:600])
    is_answer = "in-reply-to" in headers or without_prefixes(subject) != subject
    if is_machine_made(headers) or headers.keyword("precedence") in ("bulk", "junk"):
        return is_answer or bool(re.search(rf"\b(?:{_AWAY})\b", opening))
    return bool(ABSENCE_NOTICE.match(opening) or (is_answer and SAYS_IT_IS_AUTOMATIC.search(opening[:120])))


def is_bulk(headers: Headers) -> bool:
    if is_machine_made(headers):
        return True
    # A person who answers from a group mailbox or a sales tool gets list headers too.
    if "in-reply-to" in headers and "list-post" not in headers and "x-mlserver" not in headers:
        return False
    is_listed = any(name in headers for name in (*LIST_HEADERS, "list-unsubscribe"))
    return is_listed or headers.keyword("precedence") in ("bulk", "list", "junk")
