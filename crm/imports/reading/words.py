"""Cells that hold one of a few words: flags, opt-outs, stages and statuses."""

import re
from functools import lru_cache

from django.core.exceptions import ValidationError

from crm.imports.reading.targets import squash

# Each target's field, and whether "yes" in its column opts out.
OPT_OUTS = {
    "email_opted_out": ("email_opted_out", True),
    "email_subscribed": ("email_opted_out", False),
    "sms_opted_out": ("sms_opted_out", True),
    "sms_subscribed": ("sms_opted_out", False),
    "do_not_contact": ("do_not_contact", True),
    "contact_allowed": ("do_not_contact", False),
}


def _words(listed: str) -> frozenset[str]:
    return frozenset(map(squash, listed.split(", ")))


YES = _words("yes, y, true, t, 1, x, on, checked, ja, j, wahr, oui, vrai, si, verdadero")
NO = _words("no, n, false, f, 0, off, unchecked, nein, falsch, non, faux, falso")
UNSUBSCRIBED = _words(
    "unsubscribed, unsubscribe, opted out, opt out, do not email, abgemeldet, desabonne, dado de baja"
)
DO_NOT_CONTACT = _words("do not contact, do not call, dnc")
OUT = UNSUBSCRIBED | DO_NOT_CONTACT | _words("cleaned, bounced, no consent, not subscribed, non subscribed, stop, baja")
IN = _words("subscribed, opted in, opt in, active, pending, pending upgrade, abonniert, angemeldet, abonne, suscrito")
NOTHING = {"", "-", "--", "–", "—", "n/a", "#n/a", "null", "none", "nan", "(no value)", "\\n"}
NEGATION = re.compile(r"(no|not|never|nope|nein|nicht|nie|non|pas|jamais|nunca)\b", re.IGNORECASE)
UNSURE = _words("unknown, maybe, unsure, tbd, unbekannt, vielleicht, inconnu, peut etre, desconocido, quizas") | {""}

STAGES = {
    "lead": "lead, subscriber, prospect, new, cold, approaching, replied, unresponsive, interessent, prospecto",
    "mql": "mql, marketing qualified lead, marketing qualified, interested",
    "sql": "sql, sales qualified lead, sales qualified, opportunity",
    "customer": "customer, evangelist, client, closed won, won, kunde, cliente",
    "disqualified": "disqualified, not interested, bad data, closed lost, lost, disqualifiziert, descalificado",
}
STATUSES = {
    "new": "new, open, open not contacted, not contacted, neu, nouveau, nuevo",
    "working": "working, in progress, attempted to contact, in bearbeitung, en cours, en curso",
    "contacted": "contacted, working contacted, connected, kontaktiert, contacte, contactado",
    "qualified": "qualified, open deal, qualifiziert, qualifie, calificado, cualificado",
    "unqualified": "unqualified, disqualified, closed not converted, unqualifiziert, non qualifie, no calificado",
    "nurture": "nurture, nurturing, bad timing",
    "converted": "converted, closed converted, konvertiert, converti, convertido",
}
_MEANINGS = {
    field: {word: meaning for meaning, listed in table.items() for word in _words(listed)}
    for field, table in (("stage", STAGES), ("status", STATUSES))
}


@lru_cache(maxsize=1024)
def _word(cell: str) -> str:
    return "yes" if cell in ("✓", "✔", "☑", "✅") else squash(re.sub(r"^([01])[.,]0+$", r"\1", cell))


def read_choice(field: str, cell: str) -> str:
    if meaning := _MEANINGS[field].get(_word(cell)):
        return meaning
    raise ValidationError(f"Must be one of: {', '.join(dict.fromkeys(_MEANINGS[field].values()))}.")


def read_flag(cell: str) -> bool:
    if _word(cell) not in YES and _word(cell) not in NO:
        raise ValidationError("Must be yes or no.")
    return _word(cell) in YES


def read_opt_out(cell: str, yes_opts_out: bool) -> tuple[bool, bool]:
    """Whether the cell opts out, and whether it was understood."""
    word = _word(cell)
    if word in OUT or word in IN or cell.lower() in NOTHING:
        return word in OUT, True
    if word in YES or re.match(r"\d+[./-]\d+[./-]\d+", cell):
        return yes_opts_out, True
    if word in NO:
        return not yes_opts_out, True
    return word not in UNSURE and bool(NEGATION.match(cell)) != yes_opts_out, False


def opt_out_in_status(cell: str) -> str:
    """The opt-out field that a status such as "Unsubscribed" stands for, if any."""
    word = _word(cell)
    return "email_opted_out" if word in UNSUBSCRIBED else "do_not_contact" if word in DO_NOT_CONTACT else ""
