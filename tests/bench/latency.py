"""How soon things are seen while a form takes 20 new leads a second."""

import math
import secrets
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime
from statistics import quantiles

from playwright.sync_api import sync_playwright
from websockets.sync.client import connect

from tests.bench import landmarks
from tests.bench.site import say
from tests.support.processes import eventually
from tests.support.stack import find_chromium, sign_in, visit

LEADS_A_SECOND, ACTIVITIES_A_SECOND, SECONDS = 20, 2, 30
TARGETS_MS = {"created_to_scored": 2000, "activity_to_rescored": 500, "commit_to_browser": 250}
NOTE_ARRIVALS = """() => {
  window.arrivals = {};
  new MutationObserver(() => {
    const now = Date.now();
    for (const name of document.querySelectorAll("#rows .who b")) arrivals[name.textContent] ??= now;
  }).observe(document.querySelector("#rows"), { childList: true, subtree: true });
}"""


def p95(samples):
    return quantiles(samples, n=20, method="inclusive")[-1]


def _at_a_rate(per_second, site, act):
    """Keeps to the clock whether or not earlier requests have been answered."""
    own, started = threading.local(), time.monotonic()

    def run(number):
        own.client = getattr(own, "client", None) or site.api()
        return act(own.client, number)

    with ThreadPoolExecutor(16) as pool:
        runs = []
        for number in range(per_second * SECONDS):
            time.sleep(max(started + number / per_second - time.monotonic(), 0))
            runs.append(pool.submit(run, number))
    return [each.result() for each in runs]


class Announcements:
    """When each contact was announced on a rep's socket. That follows the commit, so it is an upper bound for it."""

    def __init__(self, site):
        address = f"{site.stack.url.replace('http', 'ws')}/live/{site.team.get('workspace/')['id']}/"
        self._socket = connect(address, origin=site.stack.url, additional_headers={"Cookie": site.cookie}, proxy=None)
        self._heard = {}
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for message in self._socket:
            for topic in message.split():
                self._heard.setdefault(topic, []).append(time.time())

    def last_on(self, contact_id):
        return self._heard[f"contact:{contact_id}"][-1]

    def close(self):
        self._socket.close()


def _seconds_until_scored(site, heard, contact_id, sent_at):
    """Until the contact's last announcement, which is the score's or a later one."""
    scored_at = eventually(lambda: _scored_since(site, contact_id, sent_at), 120)
    assert heard.last_on(contact_id) >= scored_at
    return heard.last_on(contact_id) - sent_at


def _scored_since(site, contact_id, moment):
    scored_at = site.team.get(f"contacts/{contact_id}/score/")["scored_at"]
    stamp = datetime.fromisoformat(scored_at).timestamp() if scored_at else 0
    return stamp if stamp > moment else None


def measure_latency(site):
    say(f"Sending {LEADS_A_SECOND} leads a second ...")
    submit_url, run = site.team.post("forms/", {"name": "Bench"})["submit_url"], secrets.token_hex(3)
    # Long quiet, so that a visit is sure to move the score. One that stays is not announced.
    known = site.team.get("contacts/?ordering=last_activity_at&page_size=200")["results"]

    def submit(client, number):
        name, sent_at = f"{run}-{number}", time.time()
        lead = {"first_name": name, "email": f"{name}@example.com", "message": "What would 40 vans cost?"}
        client.call("POST", submit_url, lead)
        return name, sent_at

    def view_a_page(client, number):
        lead, sent_at = known[number], time.time()
        view = {"name": "page_view", "properties": {"url": "https://example.com/pricing"}}
        client.call("POST", "/api/v1/events/", view | {"email": lead["email"]})
        return lead["id"], sent_at

    with sync_playwright() as playwright, closing(Announcements(site)) as heard, ThreadPoolExecutor(2) as pool:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-background-networking"])
        page = sign_in(browser.new_page(base_url=site.stack.url), landmarks.ADMIN)
        visit(page, "/leads/")
        page.evaluate(NOTE_ARRIVALS)
        viewing = pool.submit(_at_a_rate, ACTIVITIES_A_SECOND, site, view_a_page)
        submitted = _at_a_rate(LEADS_A_SECOND, site, submit)
        page.wait_for_function("name => name in arrivals", arg=submitted[-1][0])
        arrivals = page.evaluate("arrivals")
        page.close()
        leads = {name: site.team.get(f"contacts/?email={name}@example.com")["results"][0] for name, _ in submitted}
        # Stamped inside the transaction, so a little before its commit.
        saved_at = {name: datetime.fromisoformat(lead["created_at"]).timestamp() for name, lead in leads.items()}
        samples = {
            "created_to_scored": [_seconds_until_scored(site, heard, leads[name]["id"], at) for name, at in submitted],
            "activity_to_rescored": [_seconds_until_scored(site, heard, *each) for each in viewing.result()],
            # A lead that never stood on the first page counts as never seen.
            "commit_to_browser": [arrivals.get(name, math.inf) / 1000 - at for name, at in saved_at.items()],
        }
    figures = {name: round(1000 * min(p95(seconds), SECONDS)) for name, seconds in samples.items()}
    return [
        {"work": name, "p95_ms": figures[name], "target": most, "is_met": figures[name] <= most}
        for name, most in TARGETS_MS.items()
    ]
