"""What the palette and the pickers offer for a few typed letters."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

from crm.companies.services import search_companies
from crm.contacts.search import find_contacts
from crm.deals.models import Deal
from crm.deals.money import money
from crm.lists.saved import visible_to
from nukipa.core.actors import Actor, Role
from nukipa.core.values import fold

MOST_OF_A_KIND = 6
COMMANDS = {
    Role.VIEWER: {
        "Today": "/",
        "Leads": "/leads/",
        "Inbox": "/inbox/",
        "Calls": "/calls/",
        "Deals": "/deals/",
        "Companies": "/companies/",
        "Tasks": "/tasks/",
        "Reports": "/reports/",
        "Sequences": "/sequences/",
        "Outbox": "/outbox/",
        "Forms": "/forms/",
        "Duplicates": "/duplicates/",
        "Approvals": "/approvals/",
        "Notifications": "/notifications/",
        "Your account": "/settings/profile/",
    },
    Role.REP: {
        "New lead": "/leads/new/",
        "New deal": "/deals/new/",
        "New company": "/companies/new/",
        "Import a list": "/imports/",
        "Export leads": "/exports/new/",
    },
    Role.ADMIN: {
        "New form": "/forms/new/",
        "New sequence": "/sequences/new/",
        "Settings": "/settings/",
        "Members and invitations": "/settings/members/",
        "Routing": "/settings/routing/",
        "Scoring": "/settings/scoring/",
        "Custom fields": "/settings/fields/",
        "Deal stages": "/settings/pipeline/",
        "Connections": "/settings/connections/",
        "API keys": "/settings/keys/",
    },
}


@dataclass(frozen=True)
class Match:
    icon: str
    title: str
    link: str
    detail: str = ""
    id: UUID | None = None


def _commands(actor: Actor, query: str) -> list[Match]:
    links = [link for role, named in COMMANDS.items() if actor.has_role(role) for link in named.items()]
    links += [(f"View: {view}", view.get_absolute_url()) for view in visible_to(actor)]
    # By the start of a word, so that a name such as "Al" does not bring up Calls and Deals.
    return [Match("arrow", title, link) for title, link in links if f" {fold(query)}" in f" {fold(title)}"]


def _leads(actor: Actor, query: str) -> list[Match]:
    found = find_contacts({"q": [query]}).order_by("-last_activity_at", "-id")[:MOST_OF_A_KIND]
    details = ((each, filter(None, (each.company_name, each.email or each.phone))) for each in found)
    return [Match("person", str(each), each.get_absolute_url(), " · ".join(about), each.pk) for each, about in details]


def _companies(actor: Actor, query: str) -> list[Match]:
    found = search_companies(query).order_by("name_key", "id")[:MOST_OF_A_KIND]
    return [Match("building", each.name, f"/companies/{each.pk}/", each.domain or "", each.pk) for each in found]


def _deals(actor: Actor, query: str) -> list[Match]:
    found = Deal.objects.filter(name__icontains=query).order_by("-id")[:MOST_OF_A_KIND]
    return [
        Match("deal", each.name, each.get_absolute_url(), money(each.amount, each.currency), each.pk) for each in found
    ]


KINDS: dict[str, Callable[[Actor, str], list[Match]]] = {
    "commands": _commands,
    "leads": _leads,
    "companies": _companies,
    "deals": _deals,
}


def matches(actor: Actor, query: str, kind: str | None) -> list[Match]:
    kinds = [kind] if kind in KINDS else list(KINDS) if query else ["commands"]
    return [match for name in kinds for match in KINDS[str(name)](actor, query)]
