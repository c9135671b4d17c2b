"""Takes every row of the table as each caller, and with another workspace's id in each place that takes one."""

import re

import pytest

from tests.guards.id_fields import IdsOffered, named_like_ids, noting_fields, unlisted
from tests.guards.sending import send
from tests.guards.table import AGENTS, API, DASHBOARD, PUBLIC, TABLE
from tests.guards.worlds import AN_ID, traces_of

pytestmark = pytest.mark.xdist_group("guards")

PARTS = {"api": API, "dashboard": DASHBOARD, "public": PUBLIC, "agents": AGENTS}
# Small enough that each stays far below the time limit of a test.
CHUNK = 40
CHUNKS = {f"{name}-{at}": rows[at : at + CHUNK] for name, rows in PARTS.items() for at in range(0, len(rows), CHUNK)}
FIRST = set({(row.method, row.route, row.role): row for row in reversed(TABLE)}.values())
# These know of no workspace in the session, so they have their own words for "not yours".
REFUSALS = {"/workspaces/": 403, "/live/{workspace}/": 403, "/": 409}


class Trial:
    """One row's requests. Each is taken back, so all meet the same world."""

    def __init__(self, worlds, row):
        self.worlds, self.row, self.faults = worlds, row, []
        self.ours, self.theirs = worlds.ours, worlds.theirs
        self.entitled = self.ours.callers.get(row.role, worlds.operator if row.role == "operator" else worlds.outsider)

    def ask(self, caller, instead=None, then_work=False):
        answer = send(self.row, caller, *self.row.filled(self.ours.ids_for(caller), instead))
        if then_work and answer.status < 400:
            self.ours.run_workers()
        answer.changes = self.worlds.snapshot.take_back()
        return answer

    def expect(self, holds, what, answer):
        if not holds:
            said = " ".join(re.sub(r"(?s)<head.*</head>|<nav.*</nav>|<[^>]*>", " ", answer.text).split())
            self.faults.append(f"{self.row}\n    {what}: {answer.status} {said[:400]} {answer.changes[:200]}")

    def run(self):
        with noting_fields("GET", "POST") as read:
            own = self.succeeds(self.entitled)
        self.has_a_probe_for_each_id(read, own)
        if self.row in FIRST:
            for caller in (self.worlds.outsider, *self.ours.callers.values()):
                if caller is not self.entitled:
                    (self.succeeds if self.row.admits(caller) else self.is_turned_away)(caller)
            self.a_stranger_reaches_nothing()
        for slot in self.row.slots:
            # With its only id foreign, the stranger's request has shown the same.
            if slot.is_id and not (self.row in FIRST and len(self.row.slots) == 1 and not slot.kind):
                self.a_foreign_id_reaches_nothing(slot, own)
            elif slot.is_token:
                self.a_wrong_token_opens_nothing(slot)
        return self.faults

    def succeeds(self, caller):
        row, answer = self.row, self.ask(caller)
        usual = range(200, 300) if row.method == "GET" or row.takes_a_key else range(200, 400)
        is_served = answer.status == row.status if row.status else answer.status in usual and not answer.has_error
        is_served &= row.role == "anyone" or not answer.location.startswith("/login/")
        self.expect(is_served, f"The {caller.name} is not served", answer)
        if row.method != "GET":
            self.expect(row.is_read or answer.changes, f"The {caller.name} changes nothing", answer)
        traces = traces_of(self.theirs, answer.text + answer.changes)
        self.expect(not traces, f"The {caller.name} reaches {traces}", answer)
        return answer

    def has_a_probe_for_each_id(self, read, own):
        if self.row.takes_a_key:  # The API looks up one row through the filters of its list, and they are tried there.
            read = unlisted(self.row.route.partition("<")[0], read)
        missing = {(self.row.route, name) for name in unlisted(self.row.route, named_like_ids(read))}
        if self.row in FIRST and not self.row.takes_a_key:
            missing |= IdsOffered(self.row.filled(self.ours.ids_for(self.entitled))[0], own.text).found
        if missing:
            self.faults.append(f"{self.row}\n    The table tries no foreign id in {missing}")

    def is_turned_away(self, caller):
        answer = self.ask(caller)
        if caller is not self.worlds.outsider or self.row.method == "SOCKET":
            is_refused = answer.status == 403
        else:
            is_refused = answer.status == 401 if self.row.takes_a_key else answer.location.startswith("/login/")
        self.expect(is_refused and not answer.changes, f"The {caller.name} is not turned away", answer)
        traces = traces_of(self.ours, answer.text, but=self.ours.ids_for(caller).values())
        self.expect(not traces, f"The {caller.name} is shown {traces}", answer)

    def is_cleanly_refused(self, answer):
        is_on_a_form = answer.has_error and answer.status < 400
        return not answer.changes and (is_on_a_form or answer.status in (400, 404, REFUSALS.get(self.row.route)))

    def a_stranger_reaches_nothing(self):
        """The other workspace's admin makes the very same request."""
        row, stranger = self.row, self.worlds.stranger
        if not row.admits(stranger):
            return self.is_turned_away(stranger)
        answer = self.ask(stranger)
        self.expect(answer.status < 500, "A stranger breaks it", answer)
        if row.role == "anyone":  # A token opens its own workspace, whoever is signed in.
            return self.expect(not traces_of(self.theirs, answer.changes), "It lands in the wrong workspace", answer)
        sent = [self.ours.ids_for(stranger)[slot.name] for slot in row.slots]
        traces = traces_of(self.ours, answer.text + answer.changes, but=sent)
        self.expect(not traces, f"A stranger reaches {traces}", answer)
        if any(slot.is_id and not slot.kind for slot in row.slots):
            self.expect(self.is_cleanly_refused(answer), "A stranger is not refused", answer)

    def a_foreign_id_reaches_nothing(self, slot, own):
        foreign = self.theirs.ids_for(self.theirs.callers.get(self.entitled.name))[slot.name]
        answer = self.ask(self.entitled, {slot.position: foreign}, then_work=self.row.method != "GET")
        about = f"With their {slot.name} in place {slot.position}"
        traces = traces_of(self.theirs, answer.text + answer.changes, but=[foreign])
        self.expect(not traces, f"{about} it reaches {traces}", answer)
        if not slot.kind:
            self.expect(self.is_cleanly_refused(answer), f"{about} it is not refused", answer)
        else:
            self.expect(answer.status < 400 or self.is_cleanly_refused(answer), f"{about} it breaks", answer)
        if slot.kind == "?" and (self.row.method == "GET" or self.row.is_read):
            self.expect(_gist(answer) != _gist(own), f"{about} the answer is as with our own", answer)

    def a_wrong_token_opens_nothing(self, slot):
        token = self.ours.ids[slot.name]
        wrong = token[:-6] + ("A" if token[-6] != "A" else "B") + token[-5:]
        answer = self.ask(self.worlds.outsider, {slot.position: wrong})
        # Django answers a wrong password link with a page that says so.
        is_refused = answer.status == (200 if slot.name == "reset_token" else 404)
        is_refused &= not (answer.changes or traces_of(self.ours, answer.text))
        self.expect(is_refused, "A wrong token is not refused", answer)


def _gist(answer):
    """Without what differs between any two answers: ids, which a page repeats from its address, and CSRF tokens."""
    return re.sub(r"\b\w{64}\b|(?<=csrftoken=)\w+", "", AN_ID.sub("", answer.text))


@pytest.mark.parametrize("chunk", CHUNKS)
def test_each_caller_gets_what_the_table_says(worlds, chunk):
    faults = [fault for row in CHUNKS[chunk] for fault in Trial(worlds, row).run()]
    assert not faults, "\n".join(faults)
