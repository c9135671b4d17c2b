"""One drill: start, load, kill each part in turn, let it settle, and check."""

import sys
import time
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass

from tests.drills import checks
from tests.drills.arrangements import is_ready
from tests.drills.browsing import Rep
from tests.drills.client import Client, Refused
from tests.drills.database import Database
from tests.drills.faults import Faults
from tests.drills.files import Imports, exported_emails
from tests.drills.load import SILENT, Load
from tests.drills.providers import Providers
from tests.drills.record import Record, stored_in
from tests.drills.waiting import Stuck, wait_for
from tests.support.processes import is_alive

# The servers die early, so that the processes which had to reconnect still have work to show it with.
VICTIMS = ("valkey", "postgres", "beat", "outside", "quick", "web", "bulk")


@dataclass(frozen=True)
class Form:
    rounds: int
    leads_a_second: float
    is_short: bool


FULL = Form(rounds=2, leads_a_second=3, is_short=False)
SHORT = Form(rounds=1, leads_a_second=1, is_short=True)


def run_drill(arrangement, form, seed):
    """Returns the report. It has passed if its `breaches` are empty."""
    started = time.monotonic()
    with ExitStack() as running:
        drill = Drill(arrangement, form, seed, running)
        try:
            drill.run()
        except (Stuck, Refused) as error:
            drill.findings.append(checks.Finding("the_drill_ran_to_its_end", 1, [str(error)]))
    return {
        "seconds": round(time.monotonic() - started),
        "seconds_to_recover": drill.recoveries,
        "answers": dict(drill.client.answers),
        "messages": drill.statuses,
        "checks": [asdict(each) for each in drill.findings],
        "breaches": [f"{each.name}: {breach}" for each in drill.findings for breach in each.breaches],
    }


def ends_of_logs(arrangement, lines=40):
    ends = {log.name: log.read_text(errors="replace").splitlines()[-lines:] for log in arrangement.logs()}
    return "".join(f"{name}: {line}\n" for name, end in ends.items() for line in end)


class Drill:
    def __init__(self, arrangement, form, seed, running):
        self.findings, self.recoveries, self.statuses = [], {victim: [] for victim in VICTIMS}, {}
        self.arrangement, self.form, self.running, self.started = arrangement, form, running, time.monotonic()
        self.announcements = 0
        self.providers = running.enter_context(Providers())
        self._say("starting")
        if arrangement.team is None:
            arrangement.create_workspace()
        arrangement.start(NUKIPA_TWILIO_BASE_URL=self.providers.twilio.url)
        self.client = running.enter_context(closing(Client(arrangement.web_urls, arrangement.team.key)))
        self.database = running.enter_context(closing(Database(arrangement.database_url)))
        self.load = running.enter_context(
            closing(Load(self.client, self.database, self.providers, seed, form.leads_a_second))
        )
        self.imports = Imports(self.client)
        self.faults = Faults(arrangement, self.database, self.providers, self.load, self.imports, form.is_short)

    def run(self):
        urls = self.arrangement.web_urls
        self.rep = self.running.enter_context(closing(Rep(self.client, self.arrangement.team.email, urls)))
        self.faults.wait_for_workers()
        self.load.start()
        self._see_live_pages()
        self.faults.wait_for_a_sweep()
        deaths = []
        for round_number in range(self.form.rounds):
            self.faults.race_an_opt_out()
            for victim in VICTIMS:
                self._say(f"round {round_number + 1}, killing {victim}")
                before = [(role, each) for role in VICTIMS for each in self.arrangement.processes(role)]
                getattr(self.faults, victim)(round_number)
                self._recover(victim)
                spared = ((role, each) for role, each in before if each not in self.faults.killed)
                deaths += [not is_alive(each) and f"{role} ended when {victim} was killed." for role, each in spared]
        self._say("settling")
        self._settle()
        self._check_the_record()
        self._note("only_the_killed_died", deaths)
        self._note("a_login_holds_everywhere", (not self.rep.is_signed_in(url) and f"Not on {url}." for url in urls))
        # A page that is never told ends the drill.
        self.findings.append(checks.Finding("open_pages_are_told_of_writes", self.announcements, []))
        if len(urls) > 1:
            self._check_an_export()

    def _recover(self, victim):
        """The short form waits less: there, aiming the next kill shows that work goes on."""
        for url in self.arrangement.web_urls:
            wait_for(f"{url} to be ready", lambda url=url: is_ready(url))
        if not self.form.is_short:
            self.faults.wait_for_workers()
            lead = self.load.submit(self.load.new_lead())
            wait_for(f"a new lead's first message, after {victim} was killed", lambda: lead.has_heard)
            self.faults.wait_for_a_sweep()
            self.recoveries[victim].append(round(time.monotonic() - self.faults.killed_at, 1))
        if victim == "postgres" or not self.form.is_short:
            self._see_live_pages()

    def _see_live_pages(self):
        for url in self.arrangement.web_urls:
            self.rep.wait_to_hear_on(url)
            self.announcements += 1

    def _settle(self):
        """With no more requests to wake the workers, the last timers fire only if beat is back."""

        def is_settled():
            arrivals = len(self.providers.arrivals)
            is_quiet = self.load.is_idle() and not self.database.work_left() and self.load.is_idle()
            return is_quiet and arrivals == len(self.providers.arrivals)

        self.load.stop_arrivals()
        try:
            wait_for("all work to be done", is_settled)
        except Stuck as error:  # The checks will say more.
            self._note("all_work_was_done", [f"{error} Left: {', '.join(self.database.work_left())}."])

    def _check_the_record(self):
        record = Record(
            leads=[lead.email for lead in self.load.accepted],
            silent_leads=[lead.email for lead in self.load.accepted if lead.habit == SILENT],
            texts=self.load.texts,
            opt_outs=self.load.opt_outs,
            imported=self.imports.emails,
            arrivals=self.providers.arrivals,
            uncertain=self.faults.uncertain,
            **stored_in(self.database),
        )
        self.findings += checks.findings(record)
        self.statuses = dict(Counter(each["status"] for each in record.messages).most_common())

    def _check_an_export(self):
        first, second = self.arrangement.web_urls
        exported = Counter(exported_emails(self.client, second, first, self.arrangement.empty_all_folders))
        wanted = [*self.imports.emails, *(lead.email for lead in self.load.accepted)]
        cases = (exported[email] != 1 and f"It has {email} {exported[email]} times." for email in wanted)
        self._note("an_export_needs_no_disk", cases)

    def _note(self, name, cases):
        self.findings.append(checks.finding(name, cases))

    def _say(self, text):
        sys.stderr.write(f"{self.arrangement.name}, {time.monotonic() - self.started:.0f} s: {text}\n")
