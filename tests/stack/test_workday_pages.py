"""A rep's day, flow by flow, in a real browser."""

import re

from playwright.sync_api import expect

from tests.support.stack import visit


def lead(team, name, **fields):
    return team.post("contacts/", {"email": f"{name.lower()}@example.com", "first_name": name, **fields})


def confirm(page):
    page.get_by_role("button", name="Confirm").click()


def test_today_starts_as_a_checklist_and_a_routed_lead_arrives_live_with_its_countdown(team, rep):
    expect(rep.locator("#checklist li")).to_have_count(4)
    visit(rep, "/settings/routing/")
    rep.get_by_label("Minutes until").fill("30")
    rep.get_by_role("button", name="Save").click()
    expect(rep.get_by_text("The target is saved.")).to_be_visible()
    rep.get_by_role("link", name="New rule").click()
    rep.get_by_label("Name", exact=True).fill("Everyone")
    rep.get_by_role("button", name="Save").click()
    expect(rep.get_by_text("Everyone in turn")).to_be_visible()
    visit(rep, "/")
    ada = lead(team, "Ada")
    team.post("tasks/", {"title": "Send the quote", "due_at": "2020-01-01T00:00Z"})
    expect(rep.locator("#toasts")).to_contain_text("A new lead for you: Ada.")
    expect(rep.locator("#today-waits")).to_contain_text("Answer due in 29m")
    rep.get_by_label("Done: Send the quote").click()
    expect(rep.get_by_text("Nothing is due today.")).to_be_visible()
    team.call("PATCH", f"contacts/{ada['id']}/", {"status": "contacted"})
    expect(rep.locator("#today-waits")).to_have_count(0)


def test_a_deal_is_made_dragged_and_won_by_keyboard(team, rep):
    ada = lead(team, "Ada")
    visit(rep, "/deals/new/")
    rep.get_by_label("Name", exact=True).fill("Fleet")
    rep.get_by_label("Amount").fill("1200.5")
    rep.get_by_label("Contact").fill("ad")
    rep.keyboard.press("Enter")
    expect(rep.get_by_label("Contact")).to_have_value("Ada")
    rep.get_by_role("button", name="Create").click()
    rep.wait_for_selector("body[data-connected] #board")
    rep.locator(".deal").drag_to(rep.locator("#stage-negotiation"))
    expect(rep.locator("#stage-negotiation header")).to_contain_text("1,200.50")
    rep.get_by_role("link", name="Fleet").focus()
    rep.keyboard.press("Shift+ArrowRight")
    expect(rep.locator("#stage-won header")).to_contain_text("1,200.50")
    expect(rep.get_by_role("link", name="Fleet")).to_be_focused()
    assert team.get(f"contacts/{ada['id']}/")["stage"] == "customer"


def test_a_custom_field_is_defined_filled_filtered_by_and_saved_in_a_view(team, rep):
    ada, _ = lead(team, "Ada"), lead(team, "Bob")
    visit(rep, "/settings/fields/")
    rep.get_by_label("Name", exact=True).fill("Plan")
    rep.get_by_label("Type").select_option("choice")
    rep.get_by_label("Options").fill("Free\nPro")
    rep.get_by_role("button", name="Add", exact=True).click()
    expect(rep.get_by_text("The field is saved.")).to_be_visible()
    visit(rep, f"/leads/{ada['id']}/")
    rep.locator("#custom-fields select").select_option("Pro")
    expect(rep.locator("#timeline")).to_contain_text("Pro")
    visit(rep, "/leads/")
    rep.get_by_role("button", name="More").click()
    rep.locator("[name='custom.plan']").select_option("Pro")
    expect(rep.locator("#rows tbody tr")).to_have_count(1)
    rep.get_by_role("button", name="Columns").click()
    rep.locator("#column-menu").get_by_label("Plan").check()
    rep.get_by_role("button", name="Show these").click()
    expect(rep.locator("#rows tbody")).to_contain_text("Pro")
    rep.get_by_role("button", name="Save view").click()
    rep.get_by_label("Name of the view").fill("Paying")
    rep.keyboard.press("Enter")
    expect(rep.get_by_text("The view is saved.")).to_be_visible()
    rep.get_by_role("link", name="All leads").click()
    expect(rep.locator("#rows tbody tr")).to_have_count(2)
    rep.get_by_role("link", name="Paying").click()
    expect(rep.locator("#rows tbody tr")).to_have_count(1)


def test_bulk_actions_take_the_ticked_leads_or_all_that_match(team, rep):
    for number in range(53):
        lead(team, f"Lead{number}", tags=["fair"] if number else [])
    visit(rep, "/leads/?tag=fair")
    rep.keyboard.press("j")
    rep.keyboard.press("x")
    expect(rep.locator("#bulk-count")).to_have_text("1 selected")
    rep.get_by_label("Action").select_option("stage")
    rep.get_by_label("Move to stage").select_option("mql")
    rep.get_by_role("button", name="Apply").click()
    confirm(rep)
    expect(rep.locator("#bulk-jobs")).to_contain_text("done for 1 lead")
    rep.get_by_label("Select all on this page").check()
    rep.get_by_label("All 52 that match").check()
    rep.get_by_label("Action").select_option("tag")
    rep.get_by_label("Tag to add or remove").fill("met")
    rep.get_by_role("button", name="Apply").click()
    confirm(rep)
    expect(rep.locator("#bulk-jobs")).to_contain_text("done for 52 leads")
    assert [each["first_name"] for each in team.get("contacts/?stage=mql&tag=met")["results"]] == ["Lead52"]


def test_a_suggested_duplicate_is_merged_side_by_side(team, rep):
    lead(team, "Ada", phone="+12125550100", job_title="CTO")
    visit(rep, "/duplicates/")
    twin = team.post("contacts/", {"email": "a@work.example", "phone": "+12125550100", "job_title": "Founder"})
    rep.get_by_role("link", name="Compare").click()
    rep.get_by_label("Founder").check()
    rep.get_by_role("button", name="Merge").click()
    confirm(rep)
    expect(rep.locator("#other-addresses")).to_contain_text("a@work.example")
    visit(rep, f"/leads/{twin['id']}/")
    expect(rep.locator("#panel").get_by_label("Job title")).to_have_value("Founder")


def test_the_palette_the_key_list_and_a_report_lead_where_they_say(team, rep):
    lead(team, "Zoë", stage="sql")
    lead(team, "Bob")
    rep.keyboard.press("?")
    expect(rep.get_by_role("heading", name="Keyboard shortcuts")).to_be_visible()
    rep.keyboard.press("Escape")
    for typed, shown in (("zoe", "#panel"), ("repo", ".chart")):
        rep.keyboard.press("Control+k")
        rep.keyboard.type(typed)
        rep.keyboard.press("Enter")
        rep.wait_for_selector(f"body[data-connected] {shown}")
    rep.locator(".bar", has_text="SQL").click()
    expect(rep.locator("#rows tbody tr")).to_have_text([re.compile("Zoë")])
    rep.wait_for_selector("body[data-connected]")
    rep.get_by_label("Search by name").fill("z")
    expect(rep).to_have_url(re.compile("q=z"))
    assert "stage=sql&" in f"{rep.url}&"
    assert "stage=customer" in rep.url


def test_a_person_gets_their_data_and_is_then_erased(team, rep):
    ada = lead(team, "Ada", last_name="Byron")
    for wish in ("A copy of their data", "To be erased"):
        visit(rep, f"/leads/{ada['id']}/")
        rep.get_by_role("link", name="Privacy request").click()
        rep.get_by_label(wish).check()
        rep.get_by_role("button", name="Ask for approval").click()
        rep.wait_for_selector("body[data-connected] #request")
        rep.get_by_role("button", name="Approve").click()
        expect(rep.locator("#request h2")).to_contain_text("Completed")
        expect(rep.get_by_role("link", name="Download")).to_have_count(int("copy" in wish))
    expect(rep.locator("#request h2")).to_contain_text("Anonymized User")
