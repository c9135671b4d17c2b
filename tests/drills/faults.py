"""The kills. Each first pins its victim in the middle of some work, so that none depends on luck."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime

import redis

from tests.drills.arrangements import QUEUES
from tests.drills.load import STOPS
from tests.drills.waiting import wait_for

BUSY_BACKEND_SECONDS = 3


class Faults:
    def __init__(self, arrangement, database, providers, load, imports, is_short):
        self.uncertain, self.killed, self.killed_at = [], [], None
        self._arrangement, self._database, self._providers, self._load = arrangement, database, providers, load
        self._imports, self._is_short = imports, is_short

    def beat(self, round_number):
        self.wait_for_a_sweep()
        armed = "SELECT 1 FROM conversations_timer WHERE executed_at IS NULL AND cancelled_at IS NULL"
        wait_for("a timer to be armed", lambda: self._database.rows(armed))
        with self._down("beat"):
            pass

    def valkey(self, round_number):
        with self._down("valkey"):
            self._load.submit(self._load.new_lead())
        self.wait_for_workers()
        with self._valkey() as valkey:
            valkey.flushall()  # It came back empty. This also takes what the workers have declared since.

    def postgres(self, round_number):
        """The postmaster alone, which leaves its backends behind, or all of its processes at once."""
        (postmaster,) = self._arrangement.processes("postgres")
        with self._providers.trap(self._channel(round_number + 1)) as trap:
            wait_for("a send to hold", lambda: trap.caught)
            with self._database.barrier("consents_consent") as waiting:
                wait_for("a request in mid-transaction", waiting)
                if round_number == 0:
                    self._database.keep_a_backend_busy(BUSY_BACKEND_SECONDS)
                with self._down("postgres", postmaster, postmaster.children() if round_number == 1 else ()):
                    trap.released.set()  # The worker learns that its message has left, and cannot note it.

    def outside(self, round_number):
        """When a provider has taken its message, and has not yet said so."""

        def kill_a_sender():
            with self._providers.trap(self._channel(round_number)) as trap:
                wait_for("a send to hold", lambda: trap.caught)
                for worker in self._arrangement.processes("outside"):
                    if trap.ports in [
                        (each.laddr.port, each.raddr.port) for each in worker.net_connections() if each.raddr
                    ]:
                        with self._down("outside", worker):
                            self.uncertain.append(trap.caught.message_id)
                        return True
            return False  # It gave up waiting first.

        wait_for("a worker to kill in mid-send", kill_a_sender)

    def quick(self, round_number):
        """When it has marked a timer as fired, and has not yet made the timer's task."""
        self._kill_at_barrier("quick", "tasks_task")

    def web(self, round_number):
        """When it has written a lead or an opt-out, and not yet their consent. It is the one that took an upload."""
        index = round_number % len(self._arrangement.web_urls)
        self._imports.upload(via=self._arrangement.web_urls[index])
        self._kill_at_barrier("web", "consents_consent", self._arrangement.processes("web")[index])

    def bulk(self, round_number):
        """When it has written an import's contacts, and not yet the outcomes of its rows."""
        self._imports.wait_for_preview()
        self._kill_at_barrier("bulk", "imports_importrow", cause=self._imports.start)

    def race_an_opt_out(self):
        """A STOP arrives while a text to that lead is due, and claims that have passed the gate cannot commit."""
        lead = self._load.new_lead(STOPS)
        lead.has_acted = True
        self._load.submit(lead)
        wait_for("a first message", lambda: lead.has_heard)
        with self._database.barrier("messaging_senderday") as waiting:
            self._load.in_background(self._load.write_to, lead, "sms")
            wait_for("a claim in mid-transaction", waiting)
            stop = self._load.in_background(self._load.opt_out, lead)
            wait_for("the STOP", lambda: stop.done() or self._database.count_waiting_for_rows())

    def wait_for_workers(self):
        """Until each is listening to the broker, so that a healthy twin cannot hide one that is not."""

        def all_listen():
            with self._valkey() as valkey:
                listening = sum(each["cmd"] == "brpop" for each in valkey.client_list())
            return listening >= sum(max(len(self._arrangement.processes(queue)), 1) for queue in QUEUES)

        wait_for("each worker to listen to the broker", all_listen)

    def wait_for_a_sweep(self):
        def is_sent():
            with self._valkey() as valkey, valkey.monitor() as monitor:
                deadline = time.monotonic() + 5
                while time.monotonic() < deadline:
                    if monitor.connection.can_read(timeout=1) and "Sweep the" in monitor.next_command()["command"]:
                        return True
            return False

        wait_for("beat to wake a queue", is_sent)

    def _kill_at_barrier(self, role, table, chosen=None, cause=lambda: None):
        def caught():
            owners = (self._arrangement.owner_of(role, name) for name in waiting())
            return next((each for each in owners if each in ([chosen] if chosen else candidates)), None)

        candidates = self._arrangement.processes(role)
        with self._database.barrier(table) as waiting:
            cause()
            with self._down(role, wait_for(f"a {role} process in mid-transaction", caught)):
                pass

    @contextmanager
    def _down(self, role, victim=None, others=()):
        self.killed.append(victim or self._arrangement.processes(role)[0])
        with self._arrangement.down(role, self.killed[-1], others):
            self.killed_at, moment = time.monotonic(), datetime.now(UTC)
            yield
        if self._is_short and role in ("outside", "postgres"):
            wait_for("PostgreSQL", lambda: self._database.end_claims_on_messages(taken_before=moment) or True)
        if self._is_short and role in ("outside", "postgres", "bulk"):
            self._database.end_claims_on_jobs()

    def _channel(self, round_number):
        """The two arrangements start with different channels, so that one round of each has both."""
        return ("email", "sms")[(round_number + len(self._arrangement.web_urls) + 1) % 2]

    def _valkey(self):
        return redis.Redis.from_url(self._arrangement.redis_url)
