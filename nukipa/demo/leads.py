"""Invents leads with a past, and scores them by the real rules. No AI verdict is ever invented."""

import random
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta
from types import SimpleNamespace
from typing import Any, TypeVar
from uuid import UUID

from django.utils import timezone

from classify.scoring import engine, facts
from classify.scoring.policy import current_policy
from classify.scoring.services import HOT_TIERS, store
from crm.capture.models import Form
from crm.companies.models import Company
from crm.contacts import tags
from crm.timeline.kinds import kinds
from nukipa.core.ids import id_at
from nukipa.core.workspaces.members import working_members
from nukipa.demo import vocabulary as words

Item = TypeVar("Item")

STAGES = {"lead": 68, "mql": 15, "sql": 7, "disqualified": 6, "customer": 4}
STATUSES = {
    "lead": ["new", "working", "contacted", "nurture"],
    "mql": ["working", "contacted", "nurture"],
    "sql": ["qualified"],
    "disqualified": ["unqualified"],
    "customer": ["converted"],
}


def skewed(chance: random.Random, items: Sequence[Item]) -> Item:
    return items[int(len(items) * chance.random() ** 1.7)]


def _plain(name: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", name.lower()) if c.isascii() and c.isalnum())


def invent_company(number: int, chance: random.Random) -> dict[str, Any]:
    """The same number always gives the same name, and no two numbers do."""
    rest, start = divmod(number, len(words.COMPANY_STARTS))
    rest, end = divmod(rest, len(words.COMPANY_ENDS))
    series, trade = divmod(rest, len(words.TRADES))
    trade_name = list(words.TRADES)[(trade + start + end) % len(words.TRADES)]
    name = f"{words.COMPANY_STARTS[start]}{words.COMPANY_ENDS[(end + start) % len(words.COMPANY_ENDS)]} {trade_name}"
    name += f" {series + 1}" if series else ""
    return {
        "name": name,
        "name_key": name.lower(),
        "domain": f"{name.lower().replace(' ', '-')}.example",
        "industry": words.TRADES[trade_name],
        "size": skewed(chance, words.COMPANY_SIZES),
    }


class LeadInventor:
    def __init__(self, chance: random.Random, companies: Sequence[Company], form: Form) -> None:
        self._chance = chance
        self._companies = companies
        self._form = form
        self._now = timezone.now()
        self._policy = current_policy()
        self._owners = [member.user_id for member in working_members()]
        # Invented words are never put into a real person's mouth.
        self._speakers = {member.user_id for member in working_members() if member.user.is_invented}
        self._tags = list(tags.spellings(words.TAGS).values())

    def invent(self, number: int, age: timedelta) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """A contact's row, and those of its activities."""
        company = self._pick(self._companies) if self._chance.random() < 0.85 else None
        contact = self._person(number, company, self._now - age)
        past = self._past(contact)
        signals = [
            facts.signal_of(row["kind"], row["body"], self._now - row["created_at"])
            for row in past
            if kinds[row["kind"]].signal
        ]
        store(contact, engine.calculate(self._policy, facts.attributes_of(contact, company), signals))
        contact.scored_at = self._now
        contact.updated_at = contact.last_activity_at = past[-1]["created_at"]
        contact.hot_since = contact.last_activity_at if contact.score_tier in HOT_TIERS else None
        return vars(contact), past

    def _pick(self, items: Sequence[Item]) -> Item:
        return skewed(self._chance, items)

    def _person(self, number: int, company: Company | None, created_at: datetime) -> SimpleNamespace:
        chance = self._chance
        first_name, last_name = self._pick(words.FIRST_NAMES), self._pick(words.LAST_NAMES)
        city, area_code, zone = self._pick(words.CITIES)
        is_fresh = self._now - created_at < timedelta(days=1)
        stage = "lead" if is_fresh else chance.choices(list(STAGES), list(STAGES.values()))[0]
        status = "new" if is_fresh else self._pick(STATUSES[stage])
        by_form = chance.random() < 0.7
        utm = self._pick(words.CAMPAIGNS) if by_form else ("", "", "")
        return SimpleNamespace(
            id=id_at(created_at),
            created_at=created_at,
            email=f"{_plain(first_name)}.{_plain(last_name)}{number}@{company.domain if company else 'example.com'}",
            phone=f"+1{area_code}55501{chance.randrange(100):02}" if chance.random() < 0.6 else None,
            first_name=first_name,
            last_name=last_name,
            job_title=self._pick(words.JOB_TITLES),
            address={"city": city, "country": "US"},
            timezone=zone,
            ip_country="US",
            company_id=company and company.pk,
            company_name=company.name if company else "",
            stage=stage,
            stage_changed_at=None,
            status=status,
            owner_user_id=self._pick(self._owners) if self._owners and status != "new" else None,
            tags=list({self._pick(self._tags): None for _ in range(self._pick(range(4)))}),
            custom={"fleet_size": self._pick([12, 5, 40, 25, 90, 300])} if chance.random() < 0.4 else {},
            source=f"form:{self._form.name}" if by_form else "demo",
            source_form_id=self._form.pk if by_form else None,
            **dict(zip(("utm_source", "utm_medium", "utm_campaign"), utm, strict=True)),
            is_test=True,
        )

    def _past(self, contact: SimpleNamespace) -> list[dict[str, Any]]:
        happenings: list[tuple[str, dict[str, Any], UUID | None]] = []
        happenings.append(("contact_created", {"source": contact.source}, None))
        if contact.source_form_id:
            sent = {"form_id": self._form.pk, "form": self._form.name, "message": self._pick(words.MESSAGES)}
            happenings.append(("form_submission", sent | {"fields": {}, "origin": {}, "remarks": []}, None))
        for _ in range(int(self._chance.expovariate(1 / 3.2))):
            url = f"https://www.example.com{self._pick(words.PAGES)}"
            happenings.append(("page_view", {"name": "page_view", "properties": {"url": url}}, None))
        if contact.owner_user_id and self._chance.random() < 0.4:
            happenings.append(("note", {"text": self._pick(words.NOTES)}, contact.owner_user_id))
        if contact.stage != "lead":
            move = {"from": "lead", "to": contact.stage, "reason": None}
            happenings.append(("stage_change", move, contact.owner_user_id))
        step = min(self._now - contact.created_at, timedelta(days=20)) * self._chance.random() / len(happenings)
        rows = []
        for position, (kind, body, user_id) in enumerate(happenings):
            at = contact.created_at + step * position
            if kind == "stage_change":
                contact.stage_changed_at = at
            user_id = user_id if user_id in self._speakers else None
            actor = {"actor_kind": "user" if user_id else "system", "actor_user_id": user_id}
            row = {"id": id_at(at), "created_at": at, "contact_id": contact.id, "kind": kind, "body": body}
            rows.append(row | actor | {"source": "demo", "actor_label": "Demo data (invented)"})
        return rows

    def first_response(self, contact: dict[str, Any]) -> dict[str, Any]:
        came = contact["created_at"]
        answered = min(came + timedelta(minutes=self._chance.lognormvariate(3.5, 2)), self._now)
        row = {"id": id_at(came), "created_at": came, "contact_id": contact["id"]}
        return row | {"responded_at": None if contact["status"] == "new" else answered}
