"""What the callers, the providers and the database each have to say after a drill."""

from dataclasses import dataclass
from datetime import datetime

from tests.drills.providers import Arrival

CONTACTS = """
    SELECT email, lead_score, (SELECT count(*) FROM timeline_activity
        WHERE contact_id = contact.id AND kind = 'form_submission') AS submissions
    FROM contacts_contact contact
"""
MESSAGES = """
    SELECT message.id::text, direction, message.status, external_id, claimed_at, step_id IS NOT NULL AS is_step,
        email, phone, CASE channel WHEN 'email' THEN email ELSE phone END AS address, channel,
        (SELECT count(*) FROM timeline_activity WHERE contact_id = contact.id AND kind = 'sms_received'
            AND body ->> 'message_id' = message.id::text) AS entries
    FROM messaging_message message JOIN contacts_contact contact ON contact.id = contact_id
"""
WITHDRAWALS = """
    SELECT CASE consent_type WHEN 'sms' THEN phone ELSE email END AS address, min(consent.created_at) AS at
    FROM consents_consent consent JOIN contacts_contact contact ON contact.id = contact_id
    WHERE NOT granted GROUP BY 1
"""
TIMERS = """
    SELECT email, kind, executed_at IS NOT NULL AS is_executed, cancelled_at IS NOT NULL AS is_cancelled,
        (SELECT count(*) FROM timeline_activity WHERE contact_id = contact.id
            AND kind = CASE timer.kind WHEN '7_day' THEN 'timer_7d' ELSE 'timer_14d' END) AS firings,
        (SELECT count(*) FROM tasks_task WHERE contact_id = contact.id) AS tasks
    FROM conversations_timer timer JOIN contacts_contact contact ON contact.id = contact_id
"""


@dataclass
class Record:
    # The callers: what got a 2xx. An opt-out has the time of its answer.
    leads: list[str]
    silent_leads: list[str]
    texts: list[str]
    opt_outs: dict[str, datetime]
    imported: list[str]
    # The providers. `uncertain` are the messages whose sender was killed while it waited for their answer.
    arrivals: list[Arrival]
    uncertain: list[str]
    # The database.
    contacts: list[dict]
    messages: list[dict]
    withdrawals: dict[str, datetime]
    timers: list[dict]


def stored_in(database):
    return {
        "contacts": database.rows(CONTACTS),
        "messages": database.rows(MESSAGES),
        "withdrawals": {row["address"]: row["at"] for row in database.rows(WITHDRAWALS)},
        "timers": database.rows(TIMERS),
    }
