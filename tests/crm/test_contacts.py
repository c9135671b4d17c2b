import pytest
from django.db import IntegrityError, transaction

from crm.contacts.models import Contact
from crm.contacts.names import split_name
from crm.timeline.models import Activity
from crm.timeline.services import Entry, record
from tests.support.cast import published


def test_a_new_contact(api):
    contact = api.contact(enrich=True)
    assert (contact["stage"], contact["status"], contact["lead_state"]) == ("lead", "new", "new")
    assert (contact["owner_user_id"], contact["score_fit"], contact["source"]) == (None, None, "api")
    assert published("crm.contact.created") == [
        {"contact_id": contact["id"], "email": "ada@example.com", "source": "api", "enrich": True}
    ]


def test_a_lead_typed_by_a_rep_is_theirs(acme):
    acme.browser("rep").post("/leads/new/", {"email": "ada@example.com"})
    assert Contact.objects.get().owner_user_id == acme.users["rep"].pk
    assert "here already" in acme.browser("rep").post("/leads/new/", {"email": "ADA@example.com"}).text


def test_writes_to_scores_and_state_are_ignored(api):
    forged = {"score_fit": 99, "score_intent": "x", "lead_score": 999, "score_tier": "HOT", "lead_state": "closed"}
    for contact in (api.contact(**forged), api.patch(f"contacts/{Contact.objects.get().pk}/", forged)):
        assert [contact[name] for name in forged] == [None, None, None, None, "new"]


def test_sending_back_what_was_read_changes_nothing(api):
    contact = api.contact(company_name="Northwind", tags=["a"], custom={"n": 1}, address="1 Main St", stage="mql")
    before = api.timeline(contact)
    assert api.call("PUT", f"contacts/{contact['id']}/", contact, 200) == contact
    assert api.timeline(contact) == before


def test_stage_and_status_move_independently(api):
    contact = api.contact()
    moved = api.post(f"contacts/{contact['id']}/stage/", {"stage": "disqualified", "reason": "Student"}, 200)
    assert (moved["status"], moved["disqualified_reason"]) == ("new", "")
    assert moved["stage_changed_at"] > contact["created_at"]
    assert api.timeline(contact)[0]["body"] == {"from": "lead", "to": "disqualified", "reason": "Student"}
    after = api.post(f"contacts/{contact['id']}/status/", {"status": "converted", "reason": "Odd"}, 200)
    assert [after[name] for name in ("stage", "stage_changed_at", "disqualified_reason")] == [
        "disqualified",
        moved["stage_changed_at"],
        "",
    ]
    assert published("crm.contact.lifecycle_changed")[0]["to"] == "disqualified"
    assert "stage" in api.post(f"contacts/{contact['id']}/stage/", {}, 400)


def test_only_unqualified_with_a_reason_writes_the_reason(api):
    contact = api.contact(disqualified_reason="Ignored")
    path = f"contacts/{contact['id']}/status/"
    steps = [
        ("unqualified", None, ""),
        ("unqualified", "No budget", "No budget"),
        ("working", "Back", "No budget"),
        ("unqualified", "", "No budget"),
    ]
    for status, reason, stored in steps:
        assert api.post(path, {"status": status, "reason": reason}, 200)["disqualified_reason"] == stored


def test_one_edit_writes_one_activity_of_each_kind(acme, api):
    contact = api.contact(tags=["old"], custom={"a": 1, "b": 2})
    rep = str(acme.users["rep"].pk)
    edit = {
        "job_title": "CTO",
        "custom": {"a": None, "c": 3},
        "status": "working",
        "owner_user_id": rep,
        "tags": ["new"],
    }
    edited = api.patch(f"contacts/{contact['id']}/", edit)
    activities = api.timeline(contact)
    assert edited["custom"] == {"b": 2, "c": 3}
    assert edited["last_activity_at"] == activities[0]["created_at"] > contact["last_activity_at"]
    assert {each["kind"]: each["body"] for each in activities[:5]} == {
        "tag_add": {"tags": ["new"]},
        "tag_remove": {"tags": ["old"]},
        "owner_change": {"from": None, "to": rep},
        "status_change": {"from": "new", "to": "working", "reason": None},
        "field_update": {
            "changed": {
                "job_title": {"from": "", "to": "CTO"},
                "custom": {"from": {"a": 1, "c": None}, "to": {"a": None, "c": 3}},
            }
        },
    }
    assert [event["activity_id"] for event in published("crm.activity.logged")] == [
        each["id"] for each in reversed(activities)
    ]


def test_tags_keep_their_first_spelling(api):
    api.contact("bob@example.com", tags=["VIP"])
    path = f"contacts/{api.contact()['id']}/tags/"
    assert api.post(path, {"add": ["vip", " Vip ", "fair"]}, 200)["tags"] == ["VIP", "fair"]
    assert api.post(path, {"remove": ["vIp"]}, 200)["tags"] == ["fair"]


def test_a_note_is_cut_and_names_its_author(acme, api):
    contact = api.contact()
    acme.browser("rep").htmx(f"/leads/{contact['id']}/notes/", text="é" * 4001)
    (note,) = api.timeline(contact, "note")
    assert (note["body"]["text"], note["actor_kind"], note["actor_user_id"]) == (
        "é" * 4000,
        "user",
        str(acme.users["rep"].pk),
    )
    assert "text" in api.post(f"contacts/{contact['id']}/notes/", {"text": " "}, 400)


def test_the_timeline_checks_kind_and_actor(acme, api):
    contact = Contact.objects.get(pk=api.contact()["id"])
    with pytest.raises(ValueError, match="Not a kind"), transaction.atomic():
        record(acme.actor(), [Entry(contact, "made_up")])
    for actor_kind in ("robot", "user"):
        with pytest.raises(IntegrityError, match="activity_actor"):
            Activity.objects.create(contact=contact, kind="note", actor_kind=actor_kind)


def test_ids_from_another_workspace_are_refused_in_bodies(api, rival):
    theirs = {"company": rival.api.post("companies/", {"name": "T"})["id"], "owner_user_id": str(rival.users["rep"].pk)}
    assert set(api.post("contacts/", {"email": "a@example.com", **theirs}, 400)) == set(theirs)


def test_a_leads_text_stays_text_in_pages(acme, api):
    attack = '"><script>alert(1)</script>'
    contact = api.contact(
        first_name=attack, company_name=attack, tags=[attack], custom={attack: attack, "items": "javascript:alert(1)"}
    )
    api.post(f"contacts/{contact['id']}/notes/", {"text": attack})
    api.patch(f"contacts/{contact['id']}/", {"job_title": attack})
    for path in (f"/leads/{contact['id']}/", "/companies/", f"/companies/{contact['company']}/"):
        page = acme.browser().get(path)
        assert "&lt;script&gt;" in page.text
        assert "<script>alert" not in page.text
        assert 'href="javascript' not in page.text
        assert "default-src 'self'" in page["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Ada", ("Ada", "")),
        ("Ada  Byron", ("Ada", "Byron")),
        ("Byron, Ada", ("Ada", "Byron")),
        ("Dr. Anna van der Berg", ("Anna", "van der Berg")),
        ("Mary Ann Lee", ("Mary Ann", "Lee")),
        ("Ирина Орлова", ("Ирина", "Орлова")),
    ],
)
def test_splitting_names(name, parts):
    assert split_name(name) == parts
