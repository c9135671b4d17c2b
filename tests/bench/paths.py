"""Each request that a rep waits for, against the floor, at two sizes.

All of them take turns, one request at a time, so that whatever disturbs the machine disturbs each alike.
"""

import itertools
import re
import secrets
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from statistics import median
from urllib.parse import parse_qs, urlencode, urlsplit

from tests.bench import landmarks
from tests.bench.site import FORM, Answer, say
from tests.support.texting import OURS, FakeTwilio

ROUNDS, WARM_UP_ROUNDS = 25, 3
FLOOR = "floor"
MOST_GROWTH = 1.5
SORTS = [
    sign + name
    for name in ("created_at", "last_activity_at", "lead_score", "score_fit", "score_intent")
    for sign in ("-", "")
]
SEARCHES = {
    "rare name": "ithere",
    "uncommon name": landmarks.UNCOMMON_NAME[1:-2],
    "common name": "smit",
    "rare email": "1987@harb",
    "common email": "example.com",
    "rare phone": "555 0142",
    "common phone": "+1212",
}


@dataclass(frozen=True)
class Path:
    group: str
    name: str
    most_floors: float
    ask: Callable[[], Answer]
    # Workers go on after a write, and would slow the request that follows it.
    writes: bool = False


def _lists(site):
    api, dashboard = site.api(), site.dashboard()
    owners = [each["id"] for each in site.team.get("members/")["results"]]
    filters = {
        "common stage": {"stage": "lead"},
        "rare stage": {"stage": "customer"},
        "rare stage by score": {"stage": "customer", "ordering": "-lead_score"},
        "common tier": {"score_tier": "COLD"},
        "rare tier": {"score_tier": "SALES_READY"},
        "owner": {"owner": owners[-1]},
        "common tag": {"tag": "newsletter"},
        "tag of one day": {"tag": landmarks.OLD_TAG},
        "custom field": {"custom.fleet_size": 300},
    }
    queries = [
        *(("list", 4, f"sort {name}", {"ordering": name}) for name in SORTS),
        *(("list", 4, name, query) for name, query in filters.items()),
        ("list", 4, "deep page", {"ordering": "-created_at", "cursor": _cursor_half_way(site)}),
        *(("search", 6, name, {"q": text}) for name, text in SEARCHES.items()),
    ]
    for kind, most, name, query in queries:
        for face, client, path in (("API", api, "/api/v1/contacts/"), ("dashboard", dashboard, "/leads/")):
            address = f"{path}?{urlencode(query)}"
            rows = len(re.findall(r'<tr id="lead-|"score_tier":', client.get(address).text))
            assert rows == 50 or (rows and (kind == "search" or site.contacts < 50_000)), (address, rows)
            yield Path(f"{face} {kind}", name, most, lambda client=client, address=address: client.get(address))


def _cursor_half_way(site):
    """A cursor holds no filter, so one from a filtered list also leads into the whole."""
    newest, oldest = (site.team.get(f"contacts/?ordering={sign}created_at")["results"][0] for sign in ("-", ""))
    first, last = (datetime.fromisoformat(each["created_at"]) for each in (oldest, newest))
    half_are_older = last - (last - first) / 4  # The leads come more densely toward today.
    page = site.team.get(f"contacts/?ordering=-created_at&created_to={half_are_older.date()}")
    return parse_qs(urlsplit(page["next"]).query)["cursor"][0]


def _pages(site):
    api, dashboard = site.api(), site.dashboard()
    usual = site.team.get("contacts/?stage=sql&min_fit=1")["results"][-1]["id"]
    yesterday = datetime.now(UTC).date() - timedelta(days=1)
    busy = site.team.get(f"contacts/?email={landmarks.RARE_PERSON['email']}")["results"][0]["id"]
    for group, name, most, client, address in (
        (FLOOR, FLOOR, 1, api, f"/api/v1/contacts/{usual}/"),
        ("side panel", "usual contact", 5, dashboard, f"/leads/{usual}/panel/"),
        ("side panel", "10,000 activities", 5, dashboard, f"/leads/{busy}/panel/"),
        ("Today", "mine", 5, dashboard, "/"),
        ("Today", "the team's", 5, dashboard, "/?show=team"),
        ("call queue", "dashboard", 5, dashboard, "/calls/"),
        ("call queue", "API", 5, api, "/api/v1/call-queue/"),
        ("reports", "last 90 days", 50, dashboard, "/reports/"),
        ("reports", "since yesterday", 50, dashboard, f"/reports/?created_from={yesterday}"),
        ("reports", "one owner", 50, dashboard, "/reports/?owner=me"),
        ("reports", "all time", 50, api, "/api/v1/reports/"),
    ):
        yield Path(group, name, most, lambda client=client, address=address: client.get(address))


def _writes(site):
    api, provider = site.api(), site.visitor()
    webhook_url = site.connect(FakeTwilio.connection)["webhook_url"]
    leads = site.team.get("contacts/?lead_state=new&status=working&page_size=200")["results"]
    numbers = itertools.cycle(each["phone"] for each in leads if each["phone"])

    def create():
        lead = {"email": f"{secrets.token_hex(6)}@example.com", "first_name": "Ada", "last_name": "Byron"}
        return api.call("POST", "/api/v1/contacts/", lead | {"job_title": "Head of Fleet"})

    def text():
        fields = {"MessageSid": secrets.token_hex(8), "From": next(numbers), "To": OURS[0], "Body": "Thanks for that"}
        return provider.call("POST", webhook_url, urlencode(fields), FORM | FakeTwilio.signed(webhook_url, fields))

    return [Path("create a contact", "API", 4, create, True), Path("inbound SMS", "Twilio", 4, text, True)]


def measure_paths(small, large):
    say("Timing requests ...")
    paths = [[*_pages(site), *_lists(site), *_writes(site)] for site in (small, large)]
    seconds = defaultdict(list)
    for round_number in range(WARM_UP_ROUNDS + ROUNDS):
        for position, pair in enumerate(zip(*paths, strict=True)):
            # The floor is in every ratio, so it gets more samples.
            for size, path in [*enumerate(pair), *([] if position % 8 else enumerate(each[0] for each in paths))]:
                taken = path.ask().seconds
                seconds[size, path.group, path.name] += [taken] * (round_number >= WARM_UP_ROUNDS)
                time.sleep(0.1 * path.writes)
    medians = {key: median(samples) for key, samples in seconds.items()}
    return {
        "contacts": [small.contacts, large.contacts],
        "floor_ms": [round(1000 * medians[size, FLOOR, FLOOR], 2) for size in (0, 1)],
        "requests": [_figures(path, medians) for path in paths[0][1:]],
    }


def _figures(path, medians):
    times = [medians[size, path.group, path.name] for size in (0, 1)]
    floors = [round(times[size] / medians[size, FLOOR, FLOOR], 1) for size in (0, 1)]
    growth = round(times[1] / times[0], 2)
    return {
        "work": f"{path.group}: {path.name}",
        "ms": [round(1000 * each, 1) for each in times],
        "times_floor": floors,
        "target": path.most_floors,
        "growth": growth,
        "is_met": max(floors) <= path.most_floors and (growth <= MOST_GROWTH or path.group == "reports"),
    }
