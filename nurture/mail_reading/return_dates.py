"""The day an out-of-office says its sender is back."""

import re
from contextlib import suppress
from datetime import date, timedelta

from nurture.mail_reading.phrases import plain

LONGEST_ABSENCE = timedelta(days=550)
MONTH_NAMES = (
    "january jan januar janner janvier janv enero",
    "february feb februar fevrier fevr febrero",
    "march mar marz maerz mars marzo",
    "april apr avril abril",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet julio",
    "august aug aout agosto",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez decembre diciembre",
)
WEEKDAY_NAMES = (
    "monday montag lundi lunes",
    "tuesday dienstag mardi martes",
    "wednesday mittwoch mercredi miercoles",
    "thursday donnerstag jeudi jueves",
    "friday freitag vendredi viernes",
    "saturday samstag samedi sabado",
    "sunday sonntag dimanche domingo",
)
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES, start=1) for name in names.split()}
WEEKDAYS = {name: number for number, names in enumerate(WEEKDAY_NAMES) for name in names.split()}

_MONTH = rf"(?P<month>{'|'.join(MONTHS)})\b\.?"
_WEEKDAY = "|".join(WEEKDAYS)
_DAY = r"(?P<day>\d\d?)(?!\d)(?:st|nd|rd|th|er|\.)?"
_YEAR = r"(?:,? (?:de )?(?P<year>20\d\d))?"
_FILLER = (
    r"(?:[ ,:]+(?:on|in|at|to|the|my|office|work|desk|again|from|as of|and including|next|this|am|dem|den|zum|im|buro"
    r"|einschliesslich|einschließlich|le|au|bureau|a partir d(?:u|el)|el|dia|a la oficina|proximo)\b){0,6}[ ,:]+"
)
LEAD_IN = re.compile(rf"{_FILLER}(?:(?P<weekday>{_WEEKDAY}|mon|tues?|wed|thu|thurs|fri)\b\.?(?:{_FILLER})?)?")
DATE_FORMS = (
    re.compile(r"(?P<year>20\d\d)-(?P<month>\d\d)-(?P<day>\d\d)"),
    re.compile(rf"{_DAY} ?(?:of |de )?{_MONTH}{_YEAR}"),
    re.compile(rf"{_MONTH} (?:the )?{_DAY}{_YEAR}"),
    re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>20\d\d|\d\d)?"),
    re.compile(r"(?P<day>\d\d?)(?P<slash>/)(?P<month>\d\d?)(?:/(?P<year>20\d\d|\d\d))?"),
)
RETURN_CUE = re.compile(
    r"\b(?:back|return(?:s|ing)?(?: date)?|ab(?= .{0,45}\b(?:wieder|zuruck))|am(?= \d.{0,30}\b(?:wieder|zuruck))"
    r"|zuruck|wieder|retour|reviens|reviendrai|vuelvo|volvere|regres\w{1,3}|de vuelta|reincorpor\w{1,3})\b"
)
# In English "until Monday" means back on Monday; the other cues name the last day away.
END_CUE = re.compile(
    r"\b(?:(?P<is_return>until|till)(?! and including)|until|through|thru|bis|jusqu'au|au|hasta|al|to)\b"
)
DAY_FIRST_CUES = {"bis", "ab", "retour", "jusqu'au", "au", "hasta", "al", "vuelvo", "regreso", "volvere", "de vuelta"}


def back_on(text: str, today: date) -> date | None:
    words = plain(text[:3000])
    for cue in RETURN_CUE.finditer(words):
        if day := _date_after(cue, today):
            return day
    for cue in END_CUE.finditer(words):
        if day := _date_after(cue, today):
            return day if cue["is_return"] else day + timedelta(days=1)
    return None


def _date_after(cue: re.Match[str], today: date) -> date | None:
    lead_in = LEAD_IN.match(cue.string, cue.end())
    if not lead_in:
        return None
    rest = cue.string[lead_in.end() : lead_in.end() + 40]
    for form in DATE_FORMS:
        if found := form.match(rest):
            return _resolve(found.groupdict(), today, cue[0] in DAY_FIRST_CUES)
    # "Monday to Friday" gives opening hours.
    if cue[0] in ("to", "through", "thru", "au", "al"):
        return None
    if lead_in["weekday"] in WEEKDAYS and not rest[:1].isdigit():
        return today + timedelta(days=(WEEKDAYS[lead_in["weekday"]] - today.weekday() - 1) % 7 + 1)
    return today + timedelta(days=1) if rest.startswith(("tomorrow", "morgen", "demain", "manana")) else None


def _resolve(found: dict[str, str], today: date, is_day_first: bool) -> date | None:
    day, month = int(found["day"]), MONTHS.get(found["month"]) or int(found["month"])
    readings = {(month, day), (day, month)} if "slash" in found and not is_day_first else {(month, day)}
    years = [2000 + int(found["year"]) % 100] if found["year"] else [today.year, today.year + 1]
    # Without a year, a date just past is a stale notice rather than one for next year.
    latest = today + (LONGEST_ABSENCE if found["year"] else timedelta(days=270))
    candidates = set()
    for year in years:
        for month, day in readings:
            with suppress(ValueError):
                candidates.add(date(year, month, day))
    plausible = [candidate for candidate in candidates if today <= candidate <= latest]
    return plausible[0] if len(plausible) == 1 else None
