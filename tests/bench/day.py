"""A day's load, projected from a sample of each kind of work, while a rep keeps loading the lead list."""

import multiprocessing
import secrets
import time
from contextlib import contextmanager

from tests.bench.latency import p95
from tests.bench.site import say
from tests.support import enrichment
from tests.support.fakes import Mailbox
from tests.support.outreach import ANY_HOUR, email_step, smtp_connection
from tests.support.processes import eventually

A_DAY = {"score calculations": 500_000, "sequence emails": 50_000, "enrichments": 10_000}
SCORES, EMAILS, ENRICHMENTS, QUIET_SECONDS = 10_000, 800, 400, 10
MOST_MINUTES, MOST_SLOWDOWN = 60, 3
PATIENCE = 900


def _watch(client, is_over, results):
    samples = []
    while not is_over.wait(0.1):
        samples.append(client.get("/leads/").seconds)
    results.put(samples)


@contextmanager
def _watching_the_list(site):
    """From a process of its own, or the fakes in this one would count as the server's slowness."""
    forking = multiprocessing.get_context("fork")
    is_over, results, samples = forking.Event(), forking.Queue(), []
    watcher = forking.Process(target=_watch, args=[site.dashboard(), is_over, results], daemon=True)
    watcher.start()
    try:
        yield samples
    finally:
        is_over.set()
    samples += results.get(timeout=60)


def _finished(site, job_id):
    job = site.team.get(f"jobs/{job_id}/")
    assert job["status"] in ("queued", "running", "succeeded"), job
    time.sleep(0.2)
    return job["status"] == "succeeded" and job


def _run_approved(site, asked):
    approval = site.team.post(f"approvals/{asked['approval_id']}/approve/")
    return eventually(lambda: _finished(site, approval["job_id"]), PATIENCE)


def _some_leads(site, query, count):
    page, ids = {"next": f"contacts/?{query}&page_size=200"}, []
    while page["next"] and len(ids) < count:
        page = site.team.get(page["next"])
        ids += [each["id"] for each in page["results"]]
    return ids[:count]


def _scoring(site):
    """As activity brings it about, with an event for each lead. Making those, by tagging the leads, counts too."""
    action = {"action": "tag", "value": secrets.token_hex(4), "ids": _some_leads(site, "stage=lead", SCORES)}

    def score():
        job_id = site.team.post("contacts/bulk/", action)["job_id"]
        tagged = eventually(lambda: _finished(site, job_id), PATIENCE)["result"]["changed"]
        eventually(lambda: not site.team.get("status/")["queues"][0]["due"], PATIENCE)
        return tagged

    return score


def _emails(site, mailbox):
    """Enrolling counts too: the clock runs from the bulk action until the last mail has arrived."""
    site.team.call("PATCH", "workspace/", ANY_HOUR)
    site.connect(smtp_connection(mailbox, daily_cap=A_DAY["sequence emails"]))
    step = email_step("Hello", body="Hello {{ first_name | there }},\n\nWhen suits you for a short call?")
    sequence = site.team.post("sequences/", {"name": "Bench", "active": True, "steps": [step]})
    action = {"action": "enroll", "value": sequence["id"], "ids": _some_leads(site, "stage=mql", EMAILS)}

    def send():
        job_id = site.team.post("contacts/bulk/", action)["job_id"]
        enrolled = eventually(lambda: _finished(site, job_id), PATIENCE)["result"]["changed"]
        eventually(lambda: len(mailbox.messages) >= enrolled, PATIENCE)
        return enrolled

    return send


def _enrichments(site):
    site.connect({"provider": "apollo", "credentials": {"api_key": enrichment.KEY}, "config": {"cost_per_lookup": 0}})
    asked = site.team.post("enrichment/bulk/", {"ids": _some_leads(site, "stage=sql", ENRICHMENTS), "refresh": True})
    return lambda: _run_approved(site, asked)["result"]["enriched"]


def measure_day(site):
    with _watching_the_list(site) as quiet:
        time.sleep(QUIET_SECONDS)
    kinds = []
    with Mailbox() as mailbox:
        for name, work in zip(A_DAY, (_scoring(site), _emails(site, mailbox), _enrichments(site)), strict=True):
            say(f"Timing {name} ...")
            with _watching_the_list(site) as meanwhile:
                started = time.perf_counter()
                count = work()
                rate = count / (time.perf_counter() - started)
            kinds.append(
                {
                    "work": name,
                    "sample": count,
                    "per_second": round(rate, 1),
                    "minutes": round(A_DAY[name] / rate / 60, 1),
                    "list_slowdown": round(p95(meanwhile) / p95(quiet), 2),
                }
            )
    minutes, slowdown = round(sum(each["minutes"] for each in kinds), 1), max(each["list_slowdown"] for each in kinds)
    is_met = minutes <= MOST_MINUTES and slowdown <= MOST_SLOWDOWN
    return [*kinds, {"work": "in all", "minutes": minutes, "list_slowdown": slowdown, "is_met": is_met}]
