"""The promises. Each check yields one item for each case that it looks at: a breach in words, or False."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from tests.drills.load import STEPS

LEFT = ("sent", "delivered")
MAY_HAVE_LEFT = (*LEFT, "unknown")


@dataclass
class Finding:
    name: str
    cases: int
    breaches: list[str]


def finding(name, cases):
    cases = list(cases)
    return Finding(name, len(cases), [case for case in cases if case] if cases else ["There was no case to look at."])


def findings(record):
    return [finding(check.__name__, check(record)) for check in CHECKS]


def leads_exist_once_and_are_scored(record):
    return _stored_once(record, record.leads, submissions=1)


def imported_rows_exist_once_and_are_scored(record):
    return _stored_once(record, record.imported, submissions=0)


def inbound_texts_are_stored_once(record):
    inbound = _grouped((each for each in record.messages if each["direction"] == "inbound"), "external_id")
    for sid in record.texts:
        entries = [each["entries"] for each in inbound[sid]]
        yield entries != [1] and f"{sid} is stored {len(entries)} times, with {sum(entries)} timeline entries."


def no_message_arrived_twice(record):
    by_id = Counter(each.message_id for each in record.arrivals)
    by_content = Counter((each.address, each.text) for each in record.arrivals)
    for each in record.arrivals:
        times = max(by_id[each.message_id], by_content[each.address, each.text])
        yield times > 1 and f"{each.address} got “{each.text}” {times} times."


def opt_outs_are_stored(record):
    for address in record.opt_outs:
        yield address not in record.withdrawals and f"The opt-out of {address} is not in the ledger."


def nothing_was_claimed_after_its_opt_out(record):
    arrived = {each.message_id for each in record.arrivals}
    for message in _outbound(record):
        for address in {message["address"], message["phone"]} & record.opt_outs.keys():  # A STOP ends email too.
            # A claim and an opt-out both read the clock while they hold the contact's lock.
            opted_out_at = min(record.opt_outs[address], record.withdrawals.get(address, record.opt_outs[address]))
            is_late = message["claimed_at"] > opted_out_at if message["claimed_at"] else message["id"] in arrived
            yield is_late and f"Message {message['id']} left after {address} had opted out."


def timers_fired_once(record):
    for timer in record.timers:
        name, due = f"The {timer['kind']} timer of {timer['email']}", int(timer["is_executed"])
        if not (timer["is_executed"] or timer["is_cancelled"]):
            yield f"{name} never fired."
        elif timer["kind"] == "14_day" and timer["tasks"] != due:
            yield f"{name} made {timer['tasks']} tasks, and not {due}."
        else:
            yield timer["firings"] != due and f"{name} fired {timer['firings']} times, and not {due}."


def silent_leads_had_each_step_and_timer(record):
    steps, timers = _grouped(_outbound(record), "email"), _grouped(record.timers, "email")
    for email in record.silent_leads:
        left = [each for each in steps[email] if each["is_step"] and each["status"] in MAY_HAVE_LEFT]
        # Only a text that is known to have left starts the clock.
        due = 2 * any(each["channel"] == "sms" and each["status"] in LEFT for each in left)
        fired = sum(each["is_executed"] for each in timers[email])
        yield (len(left), fired) != (len(STEPS), due) and f"{email} had {len(left)} steps and {fired} timers."


def uncertain_sends_are_unknown(record):
    status_of = {each["id"]: each["status"] for each in record.messages}
    for message_id in record.uncertain:
        yield (status := status_of.get(message_id)) != "unknown" and f"Message {message_id} is {status}."


def statuses_match_what_arrived(record):
    arrived = {each.message_id for each in record.arrivals}
    status_of = dict.fromkeys(arrived, "missing") | {each["id"]: each["status"] for each in _outbound(record)}
    for message_id, status in status_of.items():
        allowed, fate = (
            (MAY_HAVE_LEFT, "arrived") if message_id in arrived else (("unknown", "blocked"), "never arrived")
        )
        yield status not in allowed and f"Message {message_id} {fate}, and is {status}."


def _stored_once(record, emails, submissions):
    contacts = _grouped(record.contacts, "email")
    for email in emails:
        if len(found := contacts[email]) != 1:
            yield f"{email} exists {len(found)} times."
        elif found[0]["submissions"] != submissions:
            yield f"{email} has {found[0]['submissions']} submissions."
        else:
            yield found[0]["lead_score"] is None and f"{email} has no score."


def _outbound(record):
    return [each for each in record.messages if each["direction"] == "outbound"]


def _grouped(rows, column):
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


CHECKS = [
    leads_exist_once_and_are_scored,
    imported_rows_exist_once_and_are_scored,
    inbound_texts_are_stored_once,
    no_message_arrived_twice,
    opt_outs_are_stored,
    nothing_was_claimed_after_its_opt_out,
    timers_fired_once,
    silent_leads_had_each_step_and_timer,
    uncertain_sends_are_unknown,
    statuses_match_what_arrived,
]
