"""Reads a bounce: who failed, and why."""

import re
from dataclasses import dataclass

from nurture.mail_reading.decoding import one_line
from nurture.mail_reading.envelope import ADDRESS, addresses
from nurture.mail_reading.hardness import hardness
from nurture.mail_reading.mime import Headers, Part
from nurture.mail_reading.results import Failure
from nurture.mail_reading.returned import Returned

MOST_FAILURES = 100
LONGEST_DIAGNOSTIC = 1000
LONGEST_REPORT = 100_000
SUCCESS_ACTIONS = ("delivered", "deliverable", "relayed", "expanded")

FIELD_NAME = re.compile(r"^[ \t]{0,8}((?:final|original)-recipient|action|status|diagnostic-code) ?:", re.I | re.M)
DELAY_SUBJECT = re.compile(r"^(?:warning|delayed mail|delivery delayed)\b|\(delay\)", re.I)
LISTED_ADDRESS = re.compile(
    rf"^[ \t*]{{0,12}}(?:5\d\d )?<?({ADDRESS.pattern})(?:>|:| on | invalid|[ \t]*+$)", re.M | re.I
)
ROLE_ADDRESS = re.compile(r"(?:mailer-daemon|postmaster|abuse)@")
# What stands before an address that is not the failed one.
NOT_A_RECIPIENT = re.compile(
    r"(?:\b(?:from|sender|reply-to|message-id|references|in-reply-to|contact|id)[ :=<\"\[]{1,20}"
    r"|^[ \t]{0,8}(?:from|to|cc|subject|message-id|references):.*|mailto:)(?<!generated from )(?<!expanded from: )$",
    re.I,
)


@dataclass(frozen=True)
class Bounce:
    failures: list[Failure]
    is_hard: bool
    diagnostic: str


def delivery_report(mail: Part) -> list[Headers]:
    """The fields for each recipient, from the machine-readable part of RFC 3464."""
    part = mail.find("message/delivery-status", "message/global-delivery-status")
    return recipient_blocks(part.text()) if part else []


def recipient_blocks(text: str) -> list[Headers]:
    """A repeated field starts the next recipient, since not every server leaves a blank line between them."""
    text = FIELD_NAME.sub(r"\1:", text[:LONGEST_REPORT])
    starts: list[int] = []
    seen: set[str] = set()
    for field in FIELD_NAME.finditer(text):
        name = field[1].lower()
        is_new_paragraph = text.endswith("\n\n", 0, field.start()) and "action" in seen and name.endswith("recipient")
        if not starts or name in seen or is_new_paragraph:
            starts.append(field.start())
            seen.clear()
        seen.add(name)
    blocks = [Headers(text[start:end]) for start, end in zip(starts, [*starts[1:], None], strict=False)]
    return [block for block in blocks if "final-recipient" in block or "original-recipient" in block][:MOST_FAILURES]


def reports_success(block: Headers) -> bool:
    return block.keyword("action") in SUCCESS_ACTIONS or block["status"].startswith("2")


def read_bounce(mail: Part, subject: str, report: list[Headers], returned: Returned) -> Bounce:
    is_delay = bool(DELAY_SUBJECT.search(subject))
    failed = [block for block in report if not reports_success(block)]
    failures = _reported_failures(failed, returned) or _described_failures(mail, subject, returned)
    if is_delay:
        failures = [Failure(failure.address, False, failure.diagnostic) for failure in failures]
    if not failures:
        return Bounce([], not is_delay and bool(hardness(returned.notice)), _shorten(returned.notice))
    diagnostic = "\n".join(dict.fromkeys(failure.diagnostic for failure in failures))
    return Bounce(failures, any(failure.is_hard for failure in failures), diagnostic)


def _reported_failures(blocks: list[Headers], returned: Returned) -> list[Failure]:
    failures: dict[str, Failure] = {}
    # The original recipient is the address we wrote to; the final one may be where it forwards.
    named = [addresses(f"{block['original-recipient']} {block['final-recipient']}") for block in blocks]
    passages = _passages(returned.notice, [address for found in named for address in found[:2]])
    for block, found in zip(blocks, named, strict=True):
        if not found:
            continue
        diagnostic = re.sub(r"^[\w-]{1,20} ?; ?", "", block["diagnostic-code"][:2000])
        passage = returned.notice if len(blocks) == 1 else " ".join(passages.get(address, "") for address in found[:2])
        is_hard = False
        if block.keyword("action") != "delayed":
            verdict = hardness(diagnostic, block["status"][:200], passage)
            is_hard = bool(hardness(passage) if verdict is None else verdict)
        failure = Failure(found[0], is_hard, _shorten(diagnostic or f"{block['status']} {passage}"))
        failures.setdefault(failure.address, failure)
    return list(failures.values())


def _described_failures(mail: Part, subject: str, returned: Returned) -> list[Failure]:
    failed = addresses(" ".join(mail.headers.all("x-failed-recipients"))) or _named_in_notice(mail, returned)
    if not failed and len(returned.original_recipients()) == 1:
        failed = returned.original_recipients()
    failed = (failed or addresses(subject))[:MOST_FAILURES]
    passages = _passages(returned.notice, failed)
    overall = hardness(returned.notice)
    overall = hardness(subject) if overall is None else overall
    failures = []
    for address in failed:
        passage = passages.get(address, "")
        verdict = hardness(passage) if len(failed) > 1 else None
        diagnostic = passage if len(passage) > len(address) + 15 else returned.notice
        failures.append(Failure(address, bool(overall if verdict is None else verdict), _shorten(diagnostic)))
    return failures


def _named_in_notice(mail: Part, returned: Returned) -> list[str]:
    ours = set(addresses(f"{mail.headers['to']} {returned.original['from']} {returned.original['return-path']}"))
    text = returned.notice
    named = addresses(
        " ".join(
            found[0]
            for found in ADDRESS.finditer(text)
            if not NOT_A_RECIPIENT.search(text[max(0, found.start() - 80) : found.start()].rpartition("\n")[2])
        )
    )
    named = [address.removeprefix("smtp=") for address in named if not ROLE_ADDRESS.match(address)]
    others = [address for address in named if address not in ours]
    senders = addresses(mail.headers["from"])
    written_to = set(returned.original_recipients())
    confirmed = [address for address in named if address in written_to]
    # Failed addresses are listed at the start of a line; one in a sentence may be the help desk's.
    line_openers = addresses(" ".join(LISTED_ADDRESS.findall(text)))
    listed = [address for address in others if address in line_openers]
    strangers = [address for address in others if address not in senders]
    return list(dict.fromkeys(confirmed + listed)) or (strangers or others or named)[:1]


def _passages(notice: str, failed: list[str]) -> dict[str, str]:
    """What the notice says from each address up to the next one."""
    mentions = [found for found in ADDRESS.finditer(notice) if found[0].lower() in failed]
    passages: dict[str, str] = {}
    for mention, following in zip(mentions, [*mentions[1:], None], strict=False):
        address = mention[0].lower()
        passage = notice[mention.end() : following.start() if following else None]
        passages[address] = f"{passages.get(address, '')} {address} {passage.lstrip('>').rstrip('<')}"
    return passages


def _shorten(diagnostic: str) -> str:
    return one_line(diagnostic)[:LONGEST_DIAGNOSTIC]
