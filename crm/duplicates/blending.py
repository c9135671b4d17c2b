"""Works out what the merged contact holds. It writes nothing."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from crm.contacts.models import UTM_FIELDS, Contact, Stage, Status

CHOOSABLE = {
    "first_name": "First name",
    "last_name": "Last name",
    "email": "Email",
    "phone": "Phone",
    "job_title": "Job title",
    "company_name": "Company",
    "stage": "Stage",
    "status": "Status",
    "owner_user_id": "Owner",
    "timezone": "Time zone",
    "address": "Address",
}
KEYED = ("custom", "social_links")
FILLED_IF_BLANK = ("score_fit", "score_intent", "score_override", "ip_country")
FIRST_TOUCH = ("source", "source_form_id", *UTM_FIELDS, "referrer_url", "landing_url")
FUNNEL = [Stage.LEAD, Stage.MQL, Stage.SQL, Stage.DISQUALIFIED, Stage.CUSTOMER]
STATUS_WEIGHTS = {Status.NEW: 0, Status.UNQUALIFIED: 2, Status.CONVERTED: 3}  # The others weigh 1.


@dataclass(frozen=True)
class Line:
    """One field, side by side."""

    name: str
    label: str
    ours: Any
    theirs: Any

    @property
    def is_contested(self) -> bool:
        return not (is_blank(self.ours) or is_blank(self.theirs) or self.ours == self.theirs)

    @property
    def prefers_theirs(self) -> bool:
        if self.name == "stage":
            return FUNNEL.index(self.theirs) > FUNNEL.index(self.ours)
        if self.name == "status":
            return STATUS_WEIGHTS.get(self.theirs, 1) > STATUS_WEIGHTS.get(self.ours, 1)
        return is_blank(self.ours)


@dataclass
class Blend:
    values: dict[str, Any] = field(default_factory=dict)
    # What lost to the other record's value. It goes on the timeline.
    set_aside: dict[str, Any] = field(default_factory=dict)


def is_blank(value: Any) -> bool:
    return value is None or value in ("", [], {})


def lines(survivor: Contact, duplicate: Contact) -> list[Line]:
    found = [Line(name, label, getattr(survivor, name), getattr(duplicate, name)) for name, label in CHOOSABLE.items()]
    for name in KEYED:
        ours, theirs = getattr(survivor, name), getattr(duplicate, name)
        found += [Line(f"{name}.{key}", key, ours.get(key), theirs.get(key)) for key in ours | theirs]
    return [line for line in found if not (is_blank(line.ours) and is_blank(line.theirs))]


def blend(survivor: Contact, duplicate: Contact, take: Collection[str], keep: Collection[str]) -> Blend:
    """`take` and `keep` name the contested fields where the duplicate's value, or the survivor's, is to win."""
    result = Blend({name: {} for name in KEYED})
    for line in lines(survivor, duplicate):
        is_chosen = line.is_contested and line.name in (*take, *keep)
        takes_theirs = line.name in take if is_chosen else line.prefers_theirs
        winner, loser = (line.theirs, line.ours) if takes_theirs else (line.ours, line.theirs)
        group, has_key, key = line.name.partition(".")
        (result.values[group] if has_key else result.values)[key if has_key else group] = winner
        if line.is_contested:
            result.set_aside[line.name] = loser
        if line.name == "company_name" and takes_theirs:
            result.values["company_id"] = duplicate.company_id
    result.values |= {name: getattr(duplicate, name) for name in FILLED_IF_BLANK if is_blank(getattr(survivor, name))}
    result.values |= _together(survivor, duplicate)
    result.values |= _history_of_the_axes(result.values, survivor, duplicate)
    _keep_first_touch(result, *sorted([survivor, duplicate], key=lambda contact: contact.created_at))
    addresses = [each for one in (survivor, duplicate) for each in (one.email, one.phone, *one.other_addresses)]
    main = (None, result.values.get("email"), result.values.get("phone"))
    result.values["other_addresses"] = [each for each in dict.fromkeys(addresses) if each not in main]
    return result


def _together(survivor: Contact, duplicate: Contact) -> dict[str, Any]:
    external_ids = dict(survivor.external_ids)
    for key, value in duplicate.external_ids.items():
        names = (key, *(f"{key[:95]}_{number}" for number in range(2, len(external_ids) + 3)))
        external_ids[next(name for name in names if external_ids.get(name, value) == value)] = value
    judged = duplicate if duplicate.is_spam_decided and not survivor.is_spam_decided else survivor
    return {
        "external_ids": external_ids,
        "is_spam": judged.is_spam,
        "is_spam_decided": judged.is_spam_decided,
        "do_not_contact": survivor.do_not_contact or duplicate.do_not_contact,
        "email_opted_out": survivor.email_opted_out or duplicate.email_opted_out,
        "archived_at": survivor.archived_at and duplicate.archived_at,
    }


def _history_of_the_axes(chosen: dict[str, Any], survivor: Contact, duplicate: Contact) -> dict[str, Any]:
    """When and why a stage or status came about goes with it. Reports judge the scoring by the closing tier."""
    staged = survivor if survivor.stage == chosen["stage"] else duplicate
    judged, other = (survivor, duplicate) if survivor.status == chosen["status"] else (duplicate, survivor)
    return {
        "stage_changed_at": staged.stage_changed_at,
        "closing_tier": staged.closing_tier,
        "disqualified_reason": judged.disqualified_reason or other.disqualified_reason,
        "hot_since": min(filter(None, (survivor.hot_since, duplicate.hot_since)), default=None),
    }


def _keep_first_touch(result: Blend, older: Contact, newer: Contact) -> None:
    """Parts of two visits are never mixed."""
    has_visit = any(getattr(older, name) for name in FIRST_TOUCH[1:])
    for name in FIRST_TOUCH:
        winner, loser = (older, newer) if has_visit or name == "source" else (newer, older)
        result.values[name] = getattr(winner, name)
        if getattr(loser, name) and getattr(loser, name) != getattr(winner, name):
            result.set_aside[name] = getattr(loser, name)
    result.values["created_at"] = older.created_at
