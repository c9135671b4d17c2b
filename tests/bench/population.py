"""Fills the workspace `bench`. It runs inside `nukipa shell`.

The demo's leads are the start. They get what a real list has and a demo must not: a long tail of surnames, a phone
number each, AI verdicts, and the deals, tasks, replies and enrolments of a team that has worked them.
"""

import json
import sys
from datetime import timedelta

from django.db import connection, transaction

from crm.contacts import tags
from crm.custom_fields.services import create_field
from nukipa.core.accounts.models import User
from nukipa.core.ids import id_at
from nukipa.core.jobs import schedule
from nukipa.core.keys.services import create_key
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.members import add_member
from nukipa.core.workspaces.services import create_workspace
from nukipa.demo import services, workday
from nukipa.demo.leads import LeadInventor
from nukipa.runtime.roles import as_owner
from nurture.sequences.editing import create_sequence
from tests.bench import landmarks
from tests.support.database import run_workers
from tests.support.processes import PASSWORD

REPS = 6
ZONE = "America/Los_Angeles"  # Reports have more to do outside UTC.
SYLLABLES = [start + vowel for start in "bdfgklmnprstvz" for vowel in ("a", "e", "i", "o", "u", "an", "er", "ol")]

# share() keeps about so many rows in a thousand, and the same ones for the same salt.
WORKED = """
CREATE FUNCTION pg_temp.share(id uuid, salt int, per_thousand float) RETURNS bool
    RETURN abs(hashtextextended(id::text, salt) % 100000) < per_thousand * 100;

INSERT INTO deals_deal (id, workspace_id, created_at, name, amount, currency, stage, contact_id, company_id,
                        owner_user_id, stage_changed_at, updated_at)
SELECT id, workspace_id, created_at, company_name || ': yearly plan', 500 * (1 + floor(random() ^ 2 * 90)),
       CASE WHEN random() < 0.7 THEN 'EUR' ELSE 'USD' END,
       CASE WHEN stage = 'customer' THEN 'won' WHEN created_at < now() - interval '90 days' THEN 'lost'
            ELSE (ARRAY['new', 'qualified', 'proposal', 'negotiation'])[1 + floor(random() * 4)] END,
       id, company_id, owner_user_id, last_activity_at, last_activity_at
FROM contacts_contact WHERE stage IN ('sql', 'customer') AND pg_temp.share(id, 1, 300);

INSERT INTO tasks_task (id, workspace_id, created_at, title, notes, link, contact_id, owner_user_id, due_at, done_at)
SELECT id, workspace_id, created_at, 'Send the quote', '', '', id, owner_user_id, created_at + interval '2 days',
       CASE WHEN created_at < now() - interval '5 days' THEN created_at + interval '2 days' END
FROM contacts_contact WHERE pg_temp.share(id, 2, 30);

INSERT INTO conversations_conversation (id, workspace_id, created_at, contact_id, our_number, pivots, last_inbound_at,
                                        last_text, awaiting_since, hold_reason, said_no)
SELECT id, workspace_id, created_at, id, '', 0, last_activity_at, 'What does it cost for 40 vans?',
       CASE WHEN last_activity_at > now() - interval '3 days' THEN last_activity_at END, '', false
FROM contacts_contact WHERE phone IS NOT NULL AND pg_temp.share(id, 3, 80);

INSERT INTO conversations_callentry (id, workspace_id, created_at, contact_id, status, reason, confidence,
                                     last_inbound_at, channel_score, priority, assignee_id, outcome)
SELECT id, workspace_id, created_at, id,
       CASE WHEN last_activity_at > now() - interval '3 days' THEN 'open' ELSE 'done' END,
       'They asked for a call.', 0.7 + random() * 0.3, last_activity_at, 100, 0, owner_user_id, ''
FROM contacts_contact WHERE phone IS NOT NULL AND pg_temp.share(id, 3, 40);

INSERT INTO sequences_enrollment (id, workspace_id, created_at, contact_id, sequence_id, status, reason, done_steps,
                                  last_step_at, ended_at)
SELECT id, workspace_id, created_at, id,
       (SELECT array_agg(id ORDER BY id) FROM sequences_sequence)[1 + floor(random() ^ 2 * 4)],
       CASE WHEN random() < 0.03 THEN 'bounced' WHEN random() < 0.02 THEN 'unsubscribed' ELSE 'completed' END,
       'The last step is done.', '{}', last_activity_at, last_activity_at
FROM contacts_contact WHERE pg_temp.share(id, 4, 100);

INSERT INTO messaging_message (id, workspace_id, created_at, contact_id, channel, direction, origin, status, reason,
                               send_key, requested_by, subject, body, media_urls, enrollment_id, sequence_id, attempt,
                               tries, awaits_release, is_dismissed, is_sandbox, is_touch, provider, our_address,
                               their_address, header_id, external_id, claimed_at, sent_at, replied_at)
SELECT id, workspace_id, created_at, contact_id, 'email', 'outbound', 'sequence', 'sent', '', id || ':1',
       '{"kind": "system", "role": "admin", "source": "sequence", "user_id": null}', 'Thanks for getting in touch',
       'When suits you for a short call?', '[]', id, sequence_id, 1, 0, false, false, false, true, 'smtp',
       'sales@bench.example', '', id, '', created_at, created_at, CASE WHEN random() < 0.08 THEN ended_at END
FROM sequences_enrollment;
"""


class BenchInventor(LeadInventor):
    def _person(self, number, company, created_at):
        person, chance = super()._person(number, company, created_at), self._chance
        if chance.random() < 0.6:
            surname = "".join(self._pick(SYLLABLES) for _ in range(3))
            surname = landmarks.UNCOMMON_NAME if chance.random() < landmarks.UNCOMMON_SHARE / 0.6 else surname
            person.last_name = surname.title()
            person.email = f"{person.email.partition('.')[0]}.{surname}{number}@{person.email.partition('@')[2]}"
        if person.phone:
            person.phone = f"{person.phone[:5]}{2_000_000 + number * 7919 % 8_000_000}"
        if timedelta(days=20) < self._now - created_at < timedelta(days=21):
            person.tags.append(landmarks.OLD_TAG)
        is_judged = person.source_form_id and chance.random() < 0.6
        person.score_fit, person.score_intent = (
            round(chance.betavariate(2, 3) * 100) if is_judged else None for _ in range(2)
        )
        person.is_test = False
        return person

    def invent(self, number, age):
        contact, past = super().invent(number, age)
        if number == 1:
            contact |= landmarks.RARE_PERSON
            view = {"kind": "page_view", "body": {"name": "page_view", "properties": {"url": "https://example.com/"}}}
            for minutes in range(landmarks.LONG_TIMELINE - len(past), 0, -1):
                at = self._now - timedelta(minutes=20 * minutes)
                past.append(past[0] | view | {"id": id_at(at), "created_at": at})
        return contact, past


def populate(contacts):
    """Prints an admin's API key."""
    admin = User.objects.create_user(landmarks.ADMIN, PASSWORD)
    with workspace_scope(create_workspace(slug="bench", admin=admin, given={"timezone": ZONE}).pk):
        for number in range(REPS):
            rep = User.objects.create_user(f"rep{number}@bench.example", name=f"Rep {number}", is_invented=True)
            add_member(rep, "rep")
        with transaction.atomic():
            tags.spellings([landmarks.OLD_TAG])
            create_field(services.DEMO, {"key": "fleet_size", "type": "number"})
            for name in ("Welcome", "Trial", "Fair", "Win back"):
                create_sequence(services.DEMO, {"name": name, "active": True, "steps": workday.STEPS})
            key = create_key(services.DEMO, {"name": "Bench", "role": "admin"})[1]
        services.add_leads(contacts, _report, BenchInventor)
    with as_owner(), connection.cursor() as cursor:
        cursor.execute(WORKED)
    # The night's jobs and autovacuum would otherwise come in the midst of the measuring.
    schedule.do_chores()
    run_workers()
    with as_owner(), connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    sys.stdout.write(json.dumps(key))


def _report(done):
    if done % 100_000 == 0:
        sys.stderr.write(f"  {done:,}\n")
