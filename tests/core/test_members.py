import io
import re
from datetime import timedelta
from urllib.parse import urlsplit

import time_machine
from django.core.management import call_command
from django.utils import timezone

from nukipa.core.accounts.models import User
from nukipa.core.workspaces import first_run
from nukipa.core.workspaces.members import add_member, change_role
from nukipa.core.workspaces.models import Membership
from tests.support.cast import PASSWORD, Browser, signed_in
from tests.support.database import at_once, run_workers

SET_UP = {
    "email": "First@Example.com",
    "password": PASSWORD,
    "name": "Our team",
    "timezone": "Europe/Berlin",
    "default_region": "DE",
}


def link_in(text):
    return urlsplit(re.search(r'http://[^\s"]+', text)[0]).path


def test_the_first_run_link_works_once(visitor):
    path = urlsplit(first_run.link()).path
    assert visitor.post("/setup/wrong/", SET_UP).status_code == 404
    assert "too short" in visitor.post(path, SET_UP | {"password": "short"}).text
    assert "Our team" in visitor.post(path, SET_UP, follow=True).text
    assert User.objects.get(email="first@example.com").is_operator
    assert Browser().post(path, SET_UP | {"email": "second@example.com"}).status_code == 404


def test_racing_first_runs_make_one_admin(db):
    path = urlsplit(first_run.link()).path
    at_once(*(lambda n=n: Browser().post(path, SET_UP | {"email": f"a{n}@example.com"}) for n in range(4)))
    assert User.objects.count() == 1


def test_an_invitation_without_mail_is_a_link_that_works_once(acme, visitor):
    page = acme.browser("admin").post("/settings/members/", {"email": "New@example.com", "role": "viewer"})
    link = link_in(page.text)
    assert visitor.post(link, {"your_name": "Nel", "password": PASSWORD}, follow=True).status_code == 200
    assert Membership.objects.get(user__email="new@example.com").role == "viewer"
    assert Browser().get(link).status_code == 404


def test_an_invitation_goes_by_system_mail_and_expires(api, system_mail, visitor):
    assert api.post("invitations/", {"email": "new@example.com"})["link"] is None
    link = link_in(system_mail.messages[0].get_content())
    assert visitor.get(link).status_code == 200
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        assert visitor.get(link).status_code == 404


def test_when_the_mail_server_refuses_the_link_is_shown(api, system_mail):
    system_mail.script.append("554 No")
    assert "/invitations/" in api.post("invitations/", {"email": "new@example.com"})["link"]


def test_an_invitation_cannot_take_over_an_account(acme, rival, visitor):
    invited = rival.users["admin"]
    link = link_in(acme.api.post("invitations/", {"email": invited.email})["link"])
    assert visitor.post(link, {"password": "another-horse-1"}).url.startswith("/login/")
    assert acme.browser("rep").post(link).url.startswith("/login/")
    assert not Membership.objects.filter(user=invited).exists()
    signed_in(invited).post(link)
    assert Membership.objects.get(user=invited).role == "rep"


def test_password_reset_by_mail_does_not_reveal_accounts(acme, system_mail, visitor):
    pages = [visitor.post("/password/forgot/", {"email": email}).text for email in ("REP@acme.example", "no@a.example")]
    assert pages[0] == pages[1]
    (mail,) = system_mail.messages
    link = link_in(mail.get_content())
    visitor.post(visitor.get(link).url, {"new_password1": "another-horse-1", "new_password2": "another-horse-1"})
    assert User.objects.get(email="rep@acme.example").check_password("another-horse-1")
    assert "expired or been used" in Browser().get(link).text


def test_an_admin_gets_reset_links_only_for_accounts_wholly_theirs(acme, rival):
    admin = acme.browser("admin")
    add_member(rival.users["admin"], "viewer")
    assert "/password/reset/" in admin.post(f"/settings/members/{acme.users['rep'].pk}/reset-link/").text
    refused = admin.post(f"/settings/members/{rival.users['admin'].pk}/reset-link/", follow=True).text
    assert "/password/reset/" not in refused
    assert "access beyond" in refused


def test_sign_in_is_throttled_whatever_the_spelling(acme, visitor):
    for email in ("rep@acme.example", "REP@acme.example", "Rep@Acme.example", " rep@acme.example", "rep@ACME.example"):
        visitor.post("/login/", {"username": email, "password": "wrong"})
    right = {"username": "rep@acme.example", "password": PASSWORD}
    assert visitor.post("/login/", right).status_code == 429
    assert visitor.post("/login/", right | {"username": "admin@acme.example"}).status_code == 302
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert Browser().post("/login/", right).status_code == 302


def test_switching_workspaces(acme, rival):
    acme.api.contact(first_name="Ours")
    rival.api.contact(first_name="Theirs")
    browser = acme.browser("rep")
    assert browser.post("/workspaces/", {"workspace": rival.workspace.pk}).status_code == 403
    with rival.scope():
        add_member(acme.users["rep"], "rep")
    browser.post("/workspaces/", {"workspace": rival.workspace.pk})
    page = browser.get("/leads/").text
    assert "Theirs" in page
    assert "Ours" not in page
    stale_tab = browser.post(f"/leads/new/?in_workspace={acme.workspace.pk}", {"email": "b@example.com"})
    assert stale_tab.status_code == 409


def test_a_workspace_keeps_an_admin_even_in_a_race(acme):
    first, second = acme.users["admin"], acme.hire("second", "admin")
    at_once(*(lambda user=user: change_role(acme.actor("admin"), user.pk, "rep") for user in (first, second)))
    assert Membership.objects.filter(role="admin").count() == 1


def test_a_removed_member_loses_access_and_leads(acme, api):
    rep, browser = acme.users["rep"], acme.browser("rep")
    contact = api.contact(owner_user_id=str(rep.pk))
    api.delete(f"members/{rep.pk}/")
    run_workers()
    assert browser.get("/leads/").url == "/workspaces/"
    assert api.fresh(contact)["owner_user_id"] is None
    assert "Owner: Rep → nobody" in acme.browser("admin").get(f"/leads/{contact['id']}/").text
    assert "owner_user_id" in api.patch(f"contacts/{contact['id']}/", {"owner_user_id": str(rep.pk)}, 400)


def test_an_account_that_an_admin_could_have_made_is_reclaimed_before_it_gets_more(api, visitor):
    visitor.post(link_in(api.post("invitations/", {"email": "boss@example.com"})["link"]), {"password": PASSWORD})
    assert visitor.get("/leads/").status_code == 200
    said = io.StringIO()
    call_command("workspace", "create", "other", "--admin", "boss@example.com", stdout=said, stderr=said)
    assert "/password/reset/" in said.getvalue()
    assert visitor.get("/leads/").url.startswith("/login/")
