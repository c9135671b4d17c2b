"""Separates what a person just wrote from the history their mail program added."""

import re

from nurture.mail_reading.footer import last_footer, without_footers

MOST_LINES = 4000
LONGEST_ATTRIBUTION = 400

QUOTED = re.compile(r"[ \t]{0,8}>(?!From )")
RULE = re.compile(r"[-_=*—]{5,}+$")
SEPARATOR = re.compile(
    r"[-_=]{2,40} ?(?:original(?: e?-?mail| message)?|reply message|forwarded message"
    r"|(?:ursprüngliche|original|weitergeleitete)[ -]?nachricht|message (?:d['’]origine|original|transféré|initial)"
    r"|e?-?mail (?:original|d['’]origine)|mensaje (?:original|reenviado)|messaggio originale|mensagem original"
    r"|oorspronkelijk bericht|oprindelig (?:meddelelse|besked)|исходное сообщение|原始邮件) ?[-_=]{2,}"
    r"|(?:begin forwarded message|anfang der weitergeleiteten nachricht|début du message (?:transféré|réexpédié)) ?:",
    re.I,
)
FROM_LABEL = re.compile(r"\*?(?:from|von|de|da|van|från|fra|od|от|发件人|差出人) ?\*?[:：]", re.I)
OTHER_LABEL = re.compile(
    r"\*?(?:(?P<mail_only>sent|gesendet|envoyé(?: le)?|enviad[oa](?: el| em)?|inviato|verzonden|skickat|sendt"
    r"|отправлено|发送时间|送信日時|subject|betreff|objet|asunto|oggetto|assunto|onderwerp|ämne|emne|тема|主题|件名)"
    r"|date|datum|fecha|data|dato|to|an|à|para|a|aan|till?|cc|кому|收件人|宛先) ?\*?[:：]",
    re.I,
)
_WROTE = (
    r"\b(?:wrote|writes|schrieb|a écrit|escribió|ha scritto|escreveu|schreef|skrev|kirjoitti|napisał|napsal"
    r"|писал|írta|написал|пишет|geschrieben)|写道|작성"
)
WROTE = re.compile(_WROTE, re.I)
OPENING = re.compile(r"[-\s]{0,12}(?:on|am|le|el|il|em|op|den|på|w dniu|dne|in a message dated) ", re.I)
OPENS_WITH_DAY = re.compile(r"(?:[a-zåäö]{2,4}\.? )?\d")
ENDS_IN_VERB = re.compile(rf"(?:{_WROTE})(?:\(a\)|\(а\))? ?(?:[:：]|-{{2,}})?$", re.I)
# Languages whose verb comes before the name.
VERB_THEN_NAME = re.compile(r"\b(?:schrieb|schreef|skrev|kirjoitti|hat)\b.{2,200}:$")
TIMESTAMP = re.compile(r"\d:\d\d|\b(?:19|20)\d\d\b|\d[/.]\d\d?[/.]\d\d")
ENDS_IN_ADDRESS = re.compile(r"@[\w.-]{3,100} ?>{1,2}\)? ?:$")


def new_text(text: str) -> str:
    lines = text.split("\n")[:MOST_LINES]
    kept: list[str] = []
    index = 0
    while index < len(lines):
        if QUOTED.match(lines[index]):
            index = _after_quote(lines, index)
            kept.append("")
            continue
        length = _attribution_length(lines, index) or int(bool(SEPARATOR.fullmatch(lines[index].strip())))
        if length and _quote_follows(lines, index + length):
            index += length
        elif length or _starts_header_block(lines, index):
            return _tidy(kept) or _below_our_footer(lines[index:])
        else:
            kept.append(lines[index].rstrip())
            index += 1
    return _tidy(kept)


def _after_quote(lines: list[str], index: int) -> int:
    """Also skips the link of our footer, which careless wrapping pushes onto an unmarked line."""
    is_split = lines[index].rstrip().endswith("Unsubscribe:") and "://" in "".join(lines[index + 1 : index + 2])
    return index + 1 + is_split


def _quote_follows(lines: list[str], index: int) -> bool:
    return bool(QUOTED.match(next((line for line in lines[index : index + 10] if line.strip()), "")))


def _attribution_length(lines: list[str], index: int) -> int:
    """How many lines "On Monday, Ann wrote:" takes up here, or 0."""
    first = lines[index].strip()
    if not first or len(first) > LONGEST_ATTRIBUTION:
        return 0
    if _is_attribution(first, _quote_follows(lines, index + 1)):
        return 1
    if not TIMESTAMP.search(first) or not (OPENING.match(first) or OPENS_WITH_DAY.match(first)):
        return 0
    joined = first
    for length, line in enumerate(lines[index + 1 : index + 4], start=2):
        joined = f"{joined} {line.strip()}"
        starts_anew = OPENING.match(line) and TIMESTAMP.search(line[:LONGEST_ATTRIBUTION])
        if not line.strip() or starts_anew or len(joined) > LONGEST_ATTRIBUTION:
            break
        if _is_attribution(joined, _quote_follows(lines, index + length)):
            return length
    return 0


def _is_attribution(line: str, quote_follows: bool) -> bool:
    if not line.endswith((":", "：", "--", "wrote")):
        return False
    is_dated, has_address = bool(TIMESTAMP.search(line)), "@" in line
    if ENDS_IN_VERB.search(line) or (VERB_THEN_NAME.search(line) and WROTE.search(line)):
        if quote_follows:
            return is_dated or has_address or len(line) < 60
        return has_address or (is_dated and bool(OPENING.match(line))) or line.startswith("--")
    return is_dated and (bool(ENDS_IN_ADDRESS.search(line)) or (has_address and quote_follows))


def _starts_header_block(lines: list[str], index: int) -> bool:
    """Outlook's "From: … Sent: … To: …". A travel plan has a From and a To too, but no address or subject."""
    first = lines[index].strip()
    if not FROM_LABEL.match(first) and not OTHER_LABEL.match(first):
        return False
    block = [line.strip() for line in lines[index : index + 10] if line.strip()][:6]
    sender = next((line for line in block[:4] if FROM_LABEL.match(line)), None)
    labels = [label for line in block if (label := OTHER_LABEL.match(line))]
    if sender is None or not labels:
        return False
    return "@" in sender or (len(labels) > 1 and any(label["mail_only"] or "@" in label.string for label in labels))


def _below_our_footer(history: list[str]) -> str:
    """Where the history has no markers, only our footer shows where an answer below it begins."""
    text = "\n".join(line for line in history if not QUOTED.match(line))
    footer = last_footer(text)
    return _tidy(text[footer[1] :].split("\n")) if footer else ""


def _tidy(lines: list[str]) -> str:
    lines = without_footers("\n".join(lines).strip()).split("\n")
    while lines and (lines[-1].strip() in ("", "--") or RULE.match(lines[-1].strip())):
        lines.pop()
    return re.sub(r"\n{3,}", "\n\n", "\n".join(line.rstrip() for line in lines)).strip()
