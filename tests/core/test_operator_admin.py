import pytest
from django.contrib import admin

from crm.contacts.models import Contact
from nukipa.core.accounts.models import User
from tests.core.test_tenancy import OURS
from tests.support.cast import PASSWORD, signed_in
from tests.support.world import build_world

BOOKKEEPING = {
    "runtime.Installation",
    "api.StoredAnswer",
    "files.FileChunk",
    "contacts.OtherAddress",
    "contacts.Selection",
    "contacts.SelectionChunk",
    "overview.LeadTally",
}
LEAD = {"email": "Ada@Example.com", "stage": "lead", "status": "new", "is_spam": "unknown"}


@pytest.fixture
def operator(acme):
    browser = signed_in(User.objects.create_superuser("operator@example.com", PASSWORD))
    browser.post("/admin/choose-workspace/", {"workspace": acme.workspace.pk})
    return browser


def test_a_workspace_admin_is_no_operator(acme):
    assert acme.browser("admin").get("/admin/contacts/contact/").url.startswith("/admin/login/")


def test_every_model_can_be_browsed(acme, operator, anthropic):
    build_world(acme, anthropic.url)
    for model in OURS:
        if model._meta.label in BOOKKEEPING:
            continue
        assert admin.site.is_registered(model), model
        base = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        assert operator.get(base, {"q": "zeb"}).status_code == 200, model
        if row := model.objects.first():
            page = operator.get(f"{base}{row.pk}/change/")
            assert page.status_code == 200, model
            assert not any(secret in page.text for secret in ("gAAAA", "md5$", "Secret hash")), model


def test_it_shows_one_workspace_at_a_time(acme, rival, operator):
    acme.api.contact("ours@example.com")
    rival.api.contact("theirs@example.com")
    for team, shown, hidden in ((acme, "ours@", "theirs@"), (rival, "theirs@", "ours@")):
        operator.post("/admin/choose-workspace/", {"workspace": team.workspace.pk})
        page = operator.get("/admin/contacts/contact/").text
        assert shown in page
        assert hidden not in page


def test_it_writes_through_the_services(api, operator):
    assert operator.post("/admin/contacts/contact/add/", LEAD | {"company_name": "Northwind"}).status_code == 302
    contact = Contact.objects.get(email="ada@example.com", company__name="Northwind")
    operator.post(f"/admin/contacts/contact/{contact.pk}/change/", LEAD | {"stage": "mql", "company_name": "Northwind"})
    newest = api.timeline({"id": contact.pk})[0]
    assert (newest["kind"], newest["actor_kind"], newest["source"]) == ("stage_change", "user", "admin")
    assert "has this email already" in operator.post("/admin/contacts/contact/add/", LEAD).text
    operator.post(f"/admin/companies/company/{contact.company_id}/delete/", {"post": "yes"})
    assert Contact.objects.get().company_id is None
