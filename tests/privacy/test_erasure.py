import csv
import io
import json
import zipfile
import zlib
from datetime import UTC, datetime

import pytest
import redis
from django.conf import settings
from django.db import IntegrityError, InternalError, ProgrammingError, connection, transaction

from crm.contacts.models import Contact
from crm.privacy import erasing
from nukipa.core.actors import Actor
from nukipa.core.api.models import StoredAnswer
from nukipa.core.crypto import decrypt
from nukipa.core.files.models import FileChunk, StoredFile
from nukipa.core.jobs import schedule
from nurture.conversations.states import replay
from tests.support.cast import published
from tests.support.database import run_workers
from tests.support.fakes import Mailbox, model_says
from tests.support.importing import run_import, upload
from tests.support.outreach import deliver, email_step, enroll, link_in, make_sequence, reply_to, write

EMAIL, PHONE = "zephyrine@example.com", "+12125550142"
TRACES = ["zephyrine", "quillfeather", "5550142", "555-0142", "marmalade", "203.0.113.9", "zq.old", "zq.work"]


def ask(api, contact, kind="erasure", **more):
    return api.post("privacy-requests/", {"contact": contact["id"], "kind": kind, **more}, 202)


def approve(api, asked):
    api.post(f"approvals/{asked['approval_id']}/approve/", expect=200)
    run_workers()
    return api.get(f"privacy-requests/{asked['id']}/")


def erase(api, contact, **more):
    done = approve(api, ask(api, contact, **more))
    assert done["status"] == "completed"
    return done


def where_traces_are(owner):
    """Every table, with files unpacked and sealed answers opened, and the cache."""
    tables = [row[0] for row in owner.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    places = {table: str(owner.execute(f"SELECT t::text FROM {table} t").fetchall()) for table in tables}
    places["files"] = str([zlib.decompress(each.content) for each in FileChunk.objects.all()])
    places["answers"] = str([decrypt(each.sealed_body) for each in StoredAnswer.objects.all()])
    with redis.Redis.from_url(settings.REDIS_URL) as valkey:
        places["cache"] = str([(key, valkey.dump(key)) for key in valkey.scan_iter()])
    return {(place, trace) for place, text in places.items() for trace in TRACES if trace in text.lower()}


@pytest.fixture
def person(api):
    return api.contact(EMAIL, phone=PHONE, first_name="Zephyrine", last_name="Quillfeather", company_name="Analytical")


@pytest.fixture
def spread_out(api, acme, visitor, smtp, twilio, anthropic):
    """One person, whose details have gone through every way in."""
    form = api.post("forms/", {"name": "Sales"})
    name = {"first_name": "Zephyrine", "last_name": "Quillfeather"}
    answer = model_says(next_best_action="Ask Zephyrine about marmalade")
    anthropic.script += [answer] * 3
    visit = {
        "landing_url": "https://example.com/?who=zephyrine",
        "message": "I sell marmalade",
        "company_name": "Analytical",
    }
    visitor.post(form["submit_url"], {"email": "zq.old@example.com", "phone": PHONE, **name, **visit})
    visitor.post(form["submit_url"], {"email": EMAIL, "message": "marmalade", "leave_empty": "x"})
    (person,) = api.list("contacts/")
    here = f"contacts/{person['id']}/"
    more = {"address": {"street": "Marmalade Lane"}, "custom": {"likes": "marmalade"}, "stage": "sql"}
    api.patch(here, {"email": EMAIL, "reason": "Marmalade", **more})
    api.post(f"{here}notes/", {"text": "Marmalade"}, headers={"Idempotency-Key": "1"})
    api.post(f"{here}score/override/", {"score": 90, "reason": "Loves marmalade"}, 200)
    api.post(f"{here}consents/", {"consent_type": "sms", "granted": True, "ip_address": "203.0.113.9"})
    api.post(
        "events/", {"email": EMAIL, "name": "read", "properties": {"what": "marmalade"}, "dedupe_key": "zephyrine-1"}
    )
    api.post("deals/", {"name": "Marmalade", "amount": 5, "contact": person["id"]})
    api.post("deals/", {"name": "Referred by Zephyrine Quillfeather"})
    api.post("tasks/", {"title": "Marmalade", "contact": person["id"], "remind_at": "2020-01-01T00:00Z"})
    api.post("saved-views/", {"name": "One lead", "filters": {"email": EMAIL}})
    enroll(api, person, make_sequence(api, email_step("For {{ first_name }}"), email_step("Two", 24)))
    write(api, person, "sms", body="Marmalade?")
    twilio.text("Marmalade! Call me today", sender=PHONE)
    deliver(api, reply_to(smtp.messages[0], "More marmalade"))
    twin = api.contact("zq.work@example.com", first_name="Zeph", last_name="Quillfeather", job_title="Marmalade chief")
    api.post(f"{here}merge/", {"duplicate": twin["id"]}, 200)
    colleague = api.contact("bob@example.com", first_name="Bob")
    api.post(f"contacts/{colleague['id']}/notes/", {"text": f"Works with\nZephyrine Quillfeather ({EMAIL}). Keen."})
    run_import(api, f"email,job title,phone\n{EMAIL},Marmalade boss,\nbroken@,Marmalade,(212) 555-0142 x x\n")
    upload(api, f"email,first name\n{EMAIL},Zephyrine\n".encode("utf-16"), dry_run="true")
    approve_export = api.post("exports/", {"filters": {"q": "Quillfeather"}}, 202)
    api.post(f"approvals/{approve_export['approval_id']}/approve/", expect=200)
    approve(api, ask(api, person, "export", reason="Zephyrine asked"))
    return api.fresh(person)


def test_an_erased_person_is_nowhere_and_the_funnel_is_the_same(api, acme, owner, spread_out):
    assert {trace for _, trace in where_traces_are(owner)} == set(TRACES)
    report = api.get("reports/")
    asked = ask(api, spread_out, reason=f"Zephyrine wrote from {EMAIL} to ask")
    assert asked["inventory"] == asked["inventory"] | {"Contact": 1, "Deals": 1, "Tasks": 1, "Messages": 4}
    run_workers()
    assert api.fresh(spread_out)["email"] == EMAIL
    done = approve(api, asked)

    assert where_traces_are(owner) == set()
    assert api.get("reports/") == report
    kept = {name: spread_out[name] for name in ("lead_score", "score_tier", "stage", "source", "company")}
    after = api.fresh(spread_out)
    assert after == after | kept | {"first_name": "Anonymized", "last_name": "User", "phone": None, "custom": {}}
    assert after["email"] == f"anon_{spread_out['id']}@anonymized.local"
    assert {"Twilio", "the AI provider"} < set(done["recipients"])
    (entry,) = [each["details"] for each in api.list("audit-log/") if each["action"] == "contact.erased"]
    assert entry["reason"] == "[erased] wrote from [erased] to ask"
    assert {"email", "phone", "custom"} < set(entry["fields"])
    assert published("crm.compliance.erasure_completed") == [{"contact_id": after["id"], "request_id": done["id"]}]
    (bob,) = api.list("contacts/?email=bob@example.com")
    assert api.timeline(bob, "note")[0]["body"]["text"] == "Works with\n[erased] ([erased]). Keen."
    assert list(replay(Actor.system("test"), write=False)) == []
    browser = acme.browser("admin")
    for path in (
        f"/leads/{after['id']}/",
        f"/privacy/{done['id']}/",
        "/settings/privacy/",
        "/outbox/",
        "/imports/",
        "/",
    ):
        assert browser.get(path).status_code == 200
    assert api.list(f"contacts/{after['id']}/classifications/")[0]["next_best_action"] is None

    erase(api, spread_out, reason="Zephyrine asked again")
    assert api.fresh(spread_out) == after
    assert where_traces_are(owner) == set()


def test_they_are_not_messaged_or_imported_again_but_may_come_back_by_form(api, person, smtp, visitor, owner):
    erase(api, person)
    assert write(api, person, body="Dear Zephyrine")["status"] == "blocked"
    api.patch(f"contacts/{person['id']}/", {"do_not_contact": False}, 409)
    api.patch(f"contacts/{person['id']}/", {"first_name": "Zephyrine"}, 409)
    api.post(f"contacts/{person['id']}/notes/", {"text": "Marmalade"}, 409)
    file = f"email,phone,first name\n{EMAIL},,Zephyrine\n,{PHONE},Zephyrine\n{api.fresh(person)['email']},,Zephyrine\n"
    assert run_import(api, file)["counts"]["rejected"] == 3
    assert where_traces_are(owner) == set()
    visitor.post(api.post("forms/", {"name": "Sales"})["submit_url"], {"email": EMAIL})
    (again,) = api.list(f"contacts/?email={EMAIL}")
    assert (again["id"] != person["id"], write(api, again)["status"], len(smtp.messages)) == (True, "sent", 1)


def test_an_opt_out_outlives_the_erasure_and_a_new_submission(api, person, smtp, visitor):
    enroll(api, person, make_sequence(api))
    run_workers()
    erase(api, person)
    visitor.post(link_in(smtp.messages[0], "u"))
    visitor.post(api.post("forms/", {"name": "Sales"})["submit_url"], {"email": EMAIL})
    (again,) = api.list(f"contacts/?email={EMAIL}")
    assert (again["email_opted_out"], write(api, again)["status"]) == (True, "blocked")


def test_a_colleagues_shared_number_and_a_namesake_are_left_alone(api, person):
    namesake = api.contact("other@example.com", phone=PHONE, first_name="Zephyrine", last_name="Quillfeather")
    note = f"Zephyrine Quillfeather, {PHONE}, not x.{EMAIL} or {EMAIL}.au"
    api.post(f"contacts/{namesake['id']}/notes/", {"text": note})
    erase(api, person)
    assert api.timeline(namesake, "note")[0]["body"]["text"] == note
    assert run_import(api, f"email,phone\nnew@example.com,{PHONE}\n")["counts"]["created"] == 1


def test_a_classification_in_flight_cannot_write_back(api, person, anthropic, owner):
    asked = ask(api, person)

    def erase_meanwhile(request):
        approve(api, asked)
        connection.close()
        return model_says(next_best_action="Ring Zephyrine")

    anthropic.script.append(erase_meanwhile)
    api.post(f"contacts/{person['id']}/classify/", expect=202)
    run_workers()
    assert api.fresh(person)["erased_at"]
    assert where_traces_are(owner) == set()
    with pytest.raises(IntegrityError), transaction.atomic():
        Contact.objects.update(first_name="Zephyrine")


def test_an_interrupted_erasure_has_done_nothing_and_then_does_all(api, person, monkeypatch, clock, owner):
    asked = ask(api, person)
    assert ask(api, person)["id"] == asked["id"]
    with monkeypatch.context() as broken:
        broken.setattr(erasing, "strike_out_mentions", lambda *args: 1 / 0)
        assert approve(api, asked)["status"] == "queued"
    assert api.fresh(person)["email"] == EMAIL
    clock(minutes=1)
    assert where_traces_are(owner) == set()


def test_the_database_functions_refuse_what_nobody_approved(api, person):
    api.post(f"contacts/{person['id']}/notes/", {"text": "Marmalade"})
    before = api.timeline(person)
    for call in (
        f"redact_mentions('{person['id']}', '{{\"a b c\"}}', NULL, gen_random_uuid())",
        f"expire_activities('{{{before[0]['id']}}}', '{{}}', gen_random_uuid())",
        f"delete_expired_contacts('{{{person['id']}}}', gen_random_uuid())",
    ):
        with pytest.raises((InternalError, ProgrammingError), match="allows this"), connection.cursor() as cursor:
            cursor.execute(f"SELECT {call}")
    with connection.cursor() as cursor:
        cursor.execute("SELECT redact_contacts(%s::uuid[], false, NULL, gen_random_uuid())", [[person["id"]]])
    assert api.timeline(person) == before


def test_an_export_holds_everything_for_24_hours(api, acme, spread_out, visitor, clock):
    (done,) = api.list("privacy-requests/?kind=export")
    assert acme.api_as("rep").get(f"privacy-requests/{done['id']}/")["download_url"] is None
    archive = zipfile.ZipFile(io.BytesIO(visitor.get(done["download_url"]).getvalue()))
    data = json.loads(archive.read("data.json"))
    assert {"contact", "activities", "messages", "deals", "tasks", "consents", "classifications"} < data.keys()
    assert "More marmalade" in [each["body"] for each in data["messages"]]
    assert "bob@example.com" not in json.dumps(data)
    (row,) = csv.DictReader(io.StringIO(archive.read("contact.csv").decode("utf-8-sig")))
    assert (row["email"], row["phone"]) == (EMAIL, f"'{PHONE}")
    assert visitor.get(done["download_url"].replace("/your-data/", "/your-data/x")).status_code == 404
    clock(hours=24, seconds=1)
    assert visitor.get(done["download_url"]).status_code == 410
    schedule.do_chores()
    assert not StoredFile.objects.filter(name="your-data.zip").exists()


def test_the_link_is_mailed_to_whoever_asked_and_the_deadline_is_a_month(api, acme, person, configure, clock):
    clock(to=datetime(2031, 1, 31, 12, tzinfo=UTC))
    with Mailbox() as inbox:
        configure(HAS_SYSTEM_MAIL=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=inbox.port)
        acme.browser("rep").post(f"/leads/{person['id']}/privacy/", {"kind": "export", "email_the_person": "on"})
        done = approve(api, api.list("privacy-requests/")[0])
    assert done["deadline"].startswith("2031-02-28")
    assert [each["To"] for each in inbox.messages] == ["rep@acme.example", EMAIL]
    assert all(done["download_url"] in each.get_content() for each in inbox.messages)


def test_withdrawn_data_processing_keeps_a_lead_from_the_model(api, person, anthropic, twilio):
    job_id = api.post(f"contacts/{person['id']}/classify/", expect=202)["job_id"]
    api.post(f"contacts/{person['id']}/consents/", {"consent_type": "data_processing", "granted": False})
    twilio.text("Hmm, we shall see about that", sender=PHONE)
    run_workers()
    assert "data_processing" in api.get(f"jobs/{job_id}/")["error"]
    assert anthropic.requests == []
