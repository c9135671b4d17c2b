"""Recognises a bounce that carries no delivery report, by its sender, subject and wording together."""

import re

from nurture.mail_reading.automatic import announces_auto_reply, has_null_return_path, is_machine_made
from nurture.mail_reading.envelope import ADDRESS
from nurture.mail_reading.hardness import MAILBOX_FULL, NO_SUCH_ADDRESS, STILL_TRYING
from nurture.mail_reading.mime import Headers
from nurture.mail_reading.phrases import any_of, plain, without_prefixes

DAEMON = any_of(
    r"\bmail(?:er)?[ _.-]?daemon\b|\bmail delivery (?:sub)?(?:system|service)\b|^<?>?$|<>",
    r"\bmicrosoftexchange[0-9a-f]{8}",
    r"(?:^|[ <\"])(?:mdaemon|mmdf|mailerdaemon|mail-delivery)@|smtp_mail_service@",
)
# People write from these addresses too.
ADMINISTRATOR = any_of(r"\bpost_?master\b|\b(?:mail|system) administrator\b|^\"?mailer\b")
BOUNCE_SUBJECT = any_of(
    r"\b(?:undeliver(?:able|ed)|non[ -]?deliver|returned (?:e-?)?mail|failure (?:notice|delivery)"
    r"|mail (?:system )?error)",
    r"\bdelivery (?:status|notification|report|fail|problem|error|delayed|has failed|warning)|\bfailed delivery\b",
    r"\b(?:mail|message) (?:failure|failed|rejected|delayed|bounced|not delivered|could not be)",
    r"^warning: (?:message|could)",
    r"\bunable to deliver\b|\breturned to sender\b|^permanent (?:delivery )?failure|\berror sending your mail",
    r"\bunzustellbar|\bnicht zustellbar|\bnon remis\b|\bechec de (?:la )?(?:remise|distribution)",
    r"\bno se puede entregar",
    r"\bno entregado\b|\bnon recapitabile|\bonbestelbaar|配信不能|メールエラー|配信エラー|退信|не доставлено",
)
FAILURE_WORDING = any_of(
    r"\b(?:could ?n[o']t|can ?not|can't|was ?n[o']t|has not|not)(?: yet)? (?:be |been )?delivered\b",
    r"\bcould not be reached\b",
    r"\b(?:unable|not able|wasn't able|failed) to (?:deliver|send)\b|\bdid not reach\b|\bundeliver(?:able|ed)\b",
    r"\bdelivery\b.{0,60}\b(?:fail|delayed|error)|\b(?:permanent|fatal) (?:error|failure)|\berror delivering\b",
    r"\bnicht zugestellt\b|\bn'a pas pu etre (?:remis|distribue|delivre)|\bno se (?:pudo|ha podido) entregar",
    r"送信できません|配信できません",
)
# Sentences of mail servers, with which a person would not open a mail.
SERVER_OPENING = re.compile(
    r"\W{0,20}(?:(?:hi\. )?this is the (?:\S+ ){1,2}(?:program|system) at|this message was created automatically by"
    r"|this is an automatically generated delivery|delivery (?:has failed to these|to the following recipient)"
    r"|the following (?:addresses|recipients?)\S* (?:had|failed|could)|the original message was received at"
    r"|sorry, we were unable to deliver your message to the following|your message did not reach some or all)"
)
# A person would go on to say more than the address.
OPENS_WITH_FAILED_ADDRESS = re.compile(
    r"\W{0,80}(?:your (?:message|mail) (?:could not be|was not) delivered to|votre message n'a pas pu etre \w+ a):?"
    r" <?\S{1,64}@\S{1,99}(?: ?$| [*=-]{3}| [45]\d\d\b)"
)
SMTP_REPLY = re.compile(
    r"(?<![\d.])(?:[45]\d\d[ -]#?[45]\.\d\.\d|[45]\.\d\.\d{1,3}\b(?!\.\d)|(?:55[0-4]|45[0-2])[ :\]-]\D)"
)
GATEWAY_BANNER = re.compile(r"[*=-]{4,80} ?(?:message from|failed recipients)")
PERSONAL_CLIENT = any_of(r"(?i:iphone|ipad|apple mail|outlook|thunderbird|android)")


def is_daemon(headers: Headers) -> bool:
    return "from" in headers and bool(DAEMON.search(headers["from"][:300].lower()))


def looks_like_bounce(headers: Headers, subject: str, notice: str) -> bool:
    """`notice` is the mail's own words, without what it quotes."""
    if "x-failed-recipients" in headers:
        return True
    words = plain(notice[:4000])
    is_answer = without_prefixes(subject) != subject
    has_subject = not is_answer and bool(BOUNCE_SUBJECT.search(plain(subject)))
    has_wording = bool(FAILURE_WORDING.search(words))
    has_reply_code = bool(SMTP_REPLY.search(words))
    has_cause = any(cause.search(words) for cause in (NO_SUCH_ADDRESS, MAILBOX_FULL, STILL_TRYING))
    has_address = bool(ADDRESS.search(words))
    names_server = bool(GATEWAY_BANNER.match(words))
    signs = has_subject + has_wording + has_reply_code + has_cause

    if is_daemon(headers):
        return signs > 0 or has_address
    if announces_auto_reply(headers, subject):
        return has_wording and has_reply_code
    if ADMINISTRATOR.search(headers["from"][:300].lower()):
        is_person = is_answer and not is_machine_made(headers)
        return (
            (has_reply_code and has_cause)
            or (not is_person and (signs > 0 or has_address))
            or bool(SERVER_OPENING.match(words))
        )
    if is_machine_made(headers):
        if has_subject:
            return signs > 1 or has_null_return_path(headers)
        # An absence notice can mention a delay, and a street number can look like a reply code.
        is_refusal = has_reply_code and bool(NO_SUCH_ADDRESS.search(words) or MAILBOX_FULL.search(words))
        return is_refusal or (has_wording and signs > 1) or bool(SERVER_OPENING.match(words))
    if PERSONAL_CLIENT.search(headers["x-mailer"] + headers["user-agent"]):
        return False
    if SERVER_OPENING.match(words):
        return True
    if OPENS_WITH_FAILED_ADDRESS.match(words):
        return True
    return has_subject and (has_reply_code or names_server or (has_address and (has_cause or has_wording)))
