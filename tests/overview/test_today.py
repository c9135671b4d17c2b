from tests.support.database import run_workers


def counts(api, user=None):
    return {
        name: each["count"]
        for name, each in api.get(f"today/?user={user.pk if user else ''}").items()
        if each["results"]
    }


def test_a_new_workspace_gets_a_checklist_that_ticks_itself_off(api, acme, contexts):
    admin = acme.browser("admin")
    assert [step["is_done"] for step in admin.get("/").context["steps"]] == [False] * 4
    assert "Tasks due" not in admin.get("/").text
    api.post("forms/", {"name": "Sales"})
    api.contact()
    page = admin.get("/")
    assert [step["is_done"] for step in page.context["steps"]] == [False, True, False, False]
    assert "Tasks due" in page.text
    admin.post("/settings/checklist/hide/")
    assert "Get started" not in admin.get("/").text


def test_today_holds_what_is_mine_or_nobodys_and_due(api, acme, clock):
    rep, admin = acme.users["rep"], acme.users["admin"]
    for number, owner in enumerate([str(rep.pk), str(admin.pk), None]):
        lead = api.contact(f"{number}@example.com", phone=f"+1212555010{number}", owner_user_id=owner, is_test=True)
        api.post(f"contacts/{lead['id']}/sandbox-answer/", {"channel": "sms", "body": "call me today"}, 204)
        api.post(f"contacts/{lead['id']}/score/override/", {"score": 90, "reason": "Keen"}, 200)
        for due_at in ("2020-01-01T00:00Z", "2099-01-01T00:00Z"):
            api.post("tasks/", {"title": "Ring", "contact": lead["id"], "due_at": due_at})
    api.post("exports/", {}, 202)
    run_workers()
    assert counts(api, rep) == {"calls": "2", "replies": "2", "tasks": "2", "hot_leads": "2", "approvals": "1"}
    assert counts(api)["calls"] == "3"
    assert "today-approvals" not in acme.browser("rep").get("/").text
    api.patch(f"contacts/{lead['id']}/", {"status": "unqualified"})
    assert counts(api, rep)["hot_leads"] == "1"
    clock(days=8)
    assert "hot_leads" not in counts(api)


def test_the_palette_offers_records_and_only_commands_that_work(api, acme, contexts):
    api.contact(first_name="Zoë", company_name="Zoetrope")
    api.post("deals/", {"name": "<Zoe> pilot"})
    found = acme.browser().get("/find/?q=zoe")
    assert [each.title for each in found.context["matches"]] == ["Zoë", "Zoetrope", "<Zoe> pilot"]
    assert "<Zoe>" not in found.text
    for role in ("viewer", "rep", "admin"):
        browser = acme.browser(role)
        assert {browser.get(each.link).status_code for each in browser.get("/find/").context["matches"]} == {200}
