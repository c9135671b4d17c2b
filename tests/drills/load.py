"""Leads who keep coming through a form, are written to by a sequence, and answer, opt out or stay silent."""

import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime

from tests.drills.providers import OUR_NUMBER
from tests.drills.waiting import wait_for
from tests.support.fakes import twilio_signature

WORKSPACE = {
    "postal_address": "1 Main St\nSpringfield",
    "quiet_hours_enabled": False,
    "daily_touch_limit": 50,
    "retarget_after_seconds": 1,
    "pivot_after_seconds": 1,
    "max_pivots": 1,
}
STEPS = [
    {"channel": "sms", "delay_hours": 0, "body": "First"},
    {"channel": "email", "delay_hours": 0, "subject": "Second", "body": "Hello"},
    {"channel": "email", "delay_hours": 0, "subject": "Third", "body": "Hello again"},
]
SILENT, REPLIES, STOPS, UNSUBSCRIBES = "silent", "replies", "stops", "unsubscribes"
# Dealt like cards, so that even a short run has each.
HABITS = [SILENT, SILENT, SILENT, REPLIES, STOPS, UNSUBSCRIBES]
AREA_CODES = (212, 213, 214, 215, 303, 305, 312, 313, 404, 415, 503, 512, 602, 612, 617, 702, 713, 206, 216, 314)
NUMBERS = [f"+1{area}55501{line:02}" for area in AREA_CODES for line in range(100)]
# While this many leads wait for their first message, only a trickle comes. So a slow machine builds no backlog.
MOST_WAITING = 3
TRICKLE_SECONDS = 6


@dataclass
class Lead:
    email: str
    phone: str
    habit: str
    has_heard: bool = False
    has_acted: bool = False

    def address(self, channel):
        return self.email if channel == "email" else self.phone


class Load:
    """`accepted`, `texts` and `opt_outs` hold only what got a 2xx."""

    def __init__(self, client, database, providers, seed, leads_a_second):
        self.accepted, self.texts, self.opt_outs = [], [], {}
        self._client, self._database, self._providers, self._pause = client, database, providers, 1 / leads_a_second
        self._chance, self._numbers, self._serial = random.Random(seed), iter(NUMBERS), itertools.count(1)
        self._by_address, self._calls, self._callers = {}, [], ThreadPoolExecutor(12)
        self._stopping, self._lock = threading.Event(), threading.Lock()
        self._arrivals = threading.Thread(target=self._keep_coming, daemon=True)

    def start(self):
        api = self._client.api
        api("PATCH", "workspace/", WORKSPACE)
        _, twilio = [api("POST", "connections/", each).json() for each in self._providers.connections()]
        fields = ["email", "phone", {"key": "may_text", "type": "consent:sms"}]
        form = api("POST", "forms/", {"name": "Drill", "fields": fields}).json()
        sequence = {"name": "Drill", "active": True, "steps": STEPS, "max_opt_out_percent": 100}
        api("POST", "sequences/", sequence | {"entry_rules": {"form": [form["id"]]}})
        self._submit_url, self._webhook_url = form["submit_url"], twilio["webhook_url"]
        self._providers.on_arrival = self._react
        self._arrivals.start()

    def stop_arrivals(self):
        self._stopping.set()
        if self._arrivals.is_alive():
            self._arrivals.join()

    def close(self):
        self.stop_arrivals()
        self._providers.on_arrival = lambda *_: None
        self._client.closing.set()
        self._callers.shutdown(cancel_futures=True)

    def is_idle(self):
        """Raises what a caller met with."""
        calls = list(self._calls)
        results = [call.result() for call in calls if call.done()]
        return len(results) == len(self._calls)

    def new_lead(self, habit=SILENT):
        phone = next(self._numbers)
        lead = Lead(f"lead{phone[2:]}@drill.example", phone, habit)
        self._by_address |= {lead.email: lead, lead.phone: lead}
        return lead

    def submit(self, lead):
        answers = {"email": lead.email, "phone": lead.phone, "may_text": "yes", "submission_id": lead.phone}
        self._client.deliver(self._submit_url, data=answers)
        self.accepted.append(lead)
        return lead

    def in_background(self, action, *arguments):
        self._calls.append(call := self._callers.submit(action, *arguments))
        return call

    def write_to(self, lead, channel):
        """As a rep would. Unlike a sequence's message, only the gate can stop this one."""
        find = "SELECT id::text FROM contacts_contact WHERE email = %s"
        (contact_id,) = wait_for(f"the contact {lead.email}", lambda: self._database.column(find, lead.email))
        words = f"Note {next(self._serial)}"
        self._client.api(
            "POST", "messages/", {"contact": contact_id, "channel": channel, "subject": words, "body": words}
        )

    def opt_out(self, lead, unsubscribe_link=None):
        channel = "email" if unsubscribe_link else "sms"
        if unsubscribe_link:
            self._client.deliver(unsubscribe_link, data={"List-Unsubscribe": "One-Click"})
        else:
            self._text(lead, "STOP")
        self.opt_outs[lead.address(channel)] = datetime.now(UTC)
        self.write_to(lead, channel)

    def _keep_coming(self):
        leads = []
        while len(leads) < len(NUMBERS) - 100:
            for habit in self._chance.sample(HABITS, len(HABITS)):
                leads.append(self.new_lead(habit))
                self.in_background(self.submit, leads[-1])
                self._stopping.wait(self._pause * self._chance.uniform(0.5, 1.5))
                latest = time.monotonic() + TRICKLE_SECONDS
                while sum(not lead.has_heard for lead in leads) >= MOST_WAITING and time.monotonic() < latest:
                    time.sleep(0.05)
                if self._stopping.is_set():
                    return

    def _react(self, arrival, is_held):
        lead = self._by_address[arrival.address]
        lead.has_heard = True
        # A receipt would settle a held message, which is to stay in doubt.
        if arrival.channel == "sms" and lead.habit != SILENT and not is_held:
            receipt = {"MessageSid": f"SM{arrival.message_id}", "MessageStatus": "delivered"}
            self.in_background(self._call_as_twilio, arrival.link, receipt)
        with self._lock:
            if lead.has_acted or lead.habit == SILENT or (arrival.channel == "email") != (lead.habit == UNSUBSCRIBES):
                return
            lead.has_acted = True
        if lead.habit == REPLIES:
            self.in_background(self._text, lead, "Thanks, what does it cost?")
        else:
            self.in_background(self.write_to, lead, arrival.channel)
            self.in_background(self.opt_out, lead, arrival.link if lead.habit == UNSUBSCRIBES else None)

    def _text(self, lead, body):
        sid = f"SMin{next(self._serial)}"
        fields = {"MessageSid": sid, "From": lead.phone, "To": OUR_NUMBER, "Body": body}
        self._call_as_twilio(self._webhook_url, fields)
        self.texts.append(sid)
        self.in_background(self._call_as_twilio, self._webhook_url, fields)  # As if our 2xx had been lost.

    def _call_as_twilio(self, url, fields):
        self._client.deliver(url, data=fields, headers=twilio_signature(url, fields))
