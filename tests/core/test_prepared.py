import pytest
from django.db import transaction

from crm.contacts.models import Contact
from crm.tasks.models import Task
from nukipa.core.prepared import prepared, prepared_update, with_id
from nukipa.core.workspaces.members import theirs_or_nobodys

named = prepared(lambda name: Contact.objects.filter(first_name=name).order_by("email"))


def test_one_compiled_query_serves_any_value_in_any_workspace(api, rival):
    tricky = "O'Brien %s \\ --"
    ours = api.contact(first_name=tricky, custom={"vans": [1]}, tags=["a"])
    rival.api.contact("theirs@example.com", first_name=tricky)
    (found,) = named(tricky)
    assert vars(found) | {"_state": None} == vars(Contact.objects.get(pk=ours["id"])) | {"_state": None}
    assert (found.custom, found.tags, found._state.adding) == ({"vans": [1]}, ["a"], False)
    assert named("Ada") == named(None) == []
    with rival.scope():
        assert named.get(tricky).email == "theirs@example.com"
        with pytest.raises(Contact.DoesNotExist):
            with_id(Contact).get(found.pk)


def test_related_rows_and_everyones(api, acme):
    lead, rep = api.contact(), acme.users["rep"].pk
    api.post("tasks/", {"title": "Theirs", "contact": lead["id"], "owner_user_id": str(rep)})
    api.post("tasks/", {"title": "Nobody's", "owner_user_id": None})
    tasks = prepared(lambda pk: Task.objects.filter(theirs_or_nobodys("owner_user", pk)).select_related("contact"))
    assert {each.title: each.contact and each.contact.email for each in tasks(rep)} == {
        "Theirs": "ada@example.com",
        "Nobody's": None,
    }
    assert (len(tasks(None)), len(tasks(acme.users["admin"].pk))) == (2, 1)


def test_an_update_counts_its_rows_and_a_lock_needs_a_transaction(api):
    api.contact(first_name="Ada")
    rename = prepared_update(lambda old, new: (Contact.objects.filter(first_name=old), {"first_name": new}))
    assert (rename("Ada", "Eve"), rename("Ada", "Zoe")) == (1, 0)
    locked = prepared(lambda: Contact.objects.select_for_update().values_list("first_name", flat=True))
    with transaction.atomic():
        assert locked() == ["Eve"]
    with pytest.raises(AssertionError, match="lock"):
        locked()
