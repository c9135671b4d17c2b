from django.db import connection

from crm.contacts.models import Contact
from nukipa.core.ids import new_id
from tests.support.database import run_workers
from tests.support.importing import by_email, run_import


def undo(api, done):
    api.post(f"imports/{done['id']}/undo/", expect=202)
    run_workers()
    return api.get(f"imports/{done['id']}/")


def remarks(api, done):
    return [row["undo_remark"] for row in api.list(f"imports/{done['id']}/rows/")]


def test_it_removes_only_what_nobody_touched_and_keeps_opt_outs(api, anthropic):
    content = "email,company,unsubscribed\na@example.com,Gone,yes\nb@example.com,Stays,\nc@example.com,,\n"
    done = run_import(api, content, classify=1)
    api.post(f"contacts/{by_email(api)['b@example.com']['id']}/notes/", {"text": "Called"})
    run_import(api, "email,job title\nc@example.com,CTO\n")
    undone = undo(api, done)
    assert (undone["status"], undone["undone"]["removed"], undone["undone"]["kept"]) == ("undone", 1, 2)
    assert sorted(by_email(api)) == ["b@example.com", "c@example.com"]
    assert [company["name"] for company in api.list("companies/")] == ["Stays"]
    assert [bool(remark) for remark in remarks(api, done)] == [False, True, True]
    assert api.contact("a@example.com")["email_opted_out"]
    assert "import.contacts_removed" in [entry["action"] for entry in api.list("audit-log/")]
    api.post(f"imports/{done['id']}/undo/", expect=409)


def test_it_restores_only_the_values_that_still_stand(acme, api):
    stored = {
        "first_name": "Ada",
        "job_title": "CTO",
        "company_name": "Old",
        "tags": ["old"],
        "custom": {"a": "1", "b": "1"},
    }
    ada = api.contact(**stored, address={"city": "Leeds"})
    header = "email,first name,job title,company,tags,a,b,c,stage,city,owner,unsubscribed\n"
    done = run_import(api, header + "ada@example.com,Augusta,CEO,New,new,2,2,2,mql,York,rep@acme.example,yes\n")
    api.patch(f"contacts/{ada['id']}/", {"job_title": "Chair", "custom": {"b": "3"}, "tags": ["old", "new", "later"]})
    undo(api, done)
    after = api.fresh(ada)
    assert [after[name] for name in stored] == ["Ada", "Chair", "Old", ["old", "later"], {"a": "1", "b": "3"}]
    assert [after[name] for name in ("stage", "address", "owner_user_id", "email_opted_out")] == [
        "lead",
        {"city": "Leeds"},
        None,
        True,
    ]
    assert all(text in remarks(api, done)[0] for text in ("job title, changed since", "custom", "the opt-out"))


def test_an_email_given_to_a_lone_phone_goes_again_unless_it_now_tells_them_apart(api):
    first, second = (api.post("contacts/", {"phone": f"+1212555010{n}"}) for n in (1, 2))
    done = run_import(api, "email,phone\na@example.com,2125550101\nb@example.com,2125550102\n")
    api.contact("colleague@example.com", phone=second["phone"])
    undo(api, done)
    assert (api.fresh(first)["email"], api.fresh(second)["email"]) == (None, "b@example.com")


def test_the_database_function_deletes_nothing_else(acme, api, rival):
    ours, theirs = run_import(api, "email\na@example.com\n"), run_import(rival.api, "email\na@example.com\n")
    candidates = [api.contact("typed@example.com")["id"], *(each["id"] for each in rival.api.list("contacts/"))]
    with connection.cursor() as cursor:
        for done in (ours, theirs):
            cursor.execute(
                "SELECT * FROM undo_imported_contacts(%s, %s::uuid[], NULL, %s)", [done["id"], candidates, new_id()]
            )
            assert cursor.fetchall() == []
    assert (Contact.objects.count(), len(rival.api.list("contacts/"))) == (2, 1)
