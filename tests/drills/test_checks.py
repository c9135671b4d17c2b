"""A drill that cannot fail proves nothing. Each check is shown a record with the fault that it is there to find."""

from dataclasses import fields, replace
from datetime import UTC, datetime, timedelta

import pytest

from tests.drills import checks
from tests.drills.providers import Arrival
from tests.drills.record import Record

NOON = datetime(2031, 3, 3, 12, tzinfo=UTC)
SECOND = timedelta(seconds=1)


def message(name, status, who="ada", channel="email", **more):
    usual = {"direction": "outbound", "external_id": "", "claimed_at": NOON - SECOND, "is_step": True, "entries": 0}
    return {"id": name, "status": status, "email": who, "phone": who, "address": who, "channel": channel} | usual | more


def sound_record():
    timer = {"email": "ada", "is_executed": True, "is_cancelled": False, "firings": 1, "tasks": 1}
    return Record(
        leads=["ada", "bob"],
        silent_leads=["ada"],
        texts=["SM1"],
        opt_outs={"bob": NOON + 2 * SECOND},
        imported=["row"],
        arrivals=[Arrival(name, "email", "ada", name) for name in ("first", "second", "third")],
        uncertain=["third"],
        contacts=[
            {"email": name, "lead_score": 0, "submissions": int(name != "row")} for name in ("ada", "bob", "row")
        ],
        messages=[
            message("first", "delivered", channel="sms"),
            message("second", "sent"),
            message("third", "unknown"),
            message("late", "blocked", "bob", claimed_at=None),
            message("stop", "received", "bob", direction="inbound", external_id="SM1", entries=1),
        ],
        withdrawals={"bob": NOON},
        timers=[timer | {"kind": "7_day"}, timer | {"kind": "14_day"}],
    )


def failed(record):
    return [each.name for each in checks.findings(record) if each.breaches]


def test_a_sound_record_passes():
    assert failed(sound_record()) == []


def test_a_check_with_no_case_fails():
    empty = Record(**{field.name: type(getattr(sound_record(), field.name))() for field in fields(Record)})
    assert failed(empty) == [check.__name__ for check in checks.CHECKS]


FAULTS = {
    checks.leads_exist_once_and_are_scored: [
        lambda record: record.contacts.pop(0),
        lambda record: record.contacts.append(record.contacts[0]),
        lambda record: record.contacts[0].update(lead_score=None),
        lambda record: record.contacts[0].update(submissions=2),
    ],
    checks.imported_rows_exist_once_and_are_scored: [lambda record: record.contacts.pop()],
    checks.inbound_texts_are_stored_once: [
        lambda record: record.messages.pop(),
        lambda record: record.messages.append(record.messages[-1]),
        lambda record: record.messages[-1].update(entries=2),
    ],
    checks.no_message_arrived_twice: [
        lambda record: record.arrivals.append(replace(record.arrivals[0], text="In other words")),
        lambda record: record.arrivals.append(replace(record.arrivals[0], message_id="another row")),
    ],
    checks.opt_outs_are_stored: [lambda record: record.withdrawals.clear()],
    checks.nothing_was_claimed_after_its_opt_out: [
        lambda record: record.messages[3].update(claimed_at=NOON + SECOND),
        lambda record: record.messages[3].update(claimed_at=NOON + 3 * SECOND) or record.withdrawals.clear(),
        lambda record: record.messages[3].update(claimed_at=NOON + SECOND, address="their email"),
        lambda record: record.arrivals.append(Arrival("late", "email", "bob", "late")),
    ],
    checks.timers_fired_once: [
        lambda record: record.timers[0].update(firings=2),
        lambda record: record.timers[0].update(firings=0),
        lambda record: record.timers[0].update(is_executed=False, firings=0),
        lambda record: record.timers[0].update(is_executed=False, is_cancelled=True),
        lambda record: record.timers[1].update(tasks=2),
    ],
    checks.silent_leads_had_each_step_and_timer: [
        lambda record: record.messages.pop(1),
        lambda record: record.timers.pop(),
    ],
    checks.uncertain_sends_are_unknown: [lambda record: record.messages[2].update(status="sent")],
    checks.statuses_match_what_arrived: [
        lambda record: record.arrivals.pop(1),
        lambda record: record.messages.pop(1),
        lambda record: record.messages[1].update(status="sending"),
        lambda record: record.messages[1].update(status="failed"),
        lambda record: record.messages[3].update(status="pending"),
    ],
}


@pytest.mark.parametrize("check", checks.CHECKS)
def test_each_check_finds_its_faults(check):
    for number, spoil in enumerate(FAULTS[check]):
        spoil(record := sound_record())
        assert check.__name__ in failed(record), f"Fault {number} went unseen."
