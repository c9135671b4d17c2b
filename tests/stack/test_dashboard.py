import re
import threading

from playwright.sync_api import expect

from tests.support.fakes import FakeServer, model_says
from tests.support.processes import eventually
from tests.support.stack import sign_in, visit


def test_a_visitors_form_shows_live_with_its_score_and_classification(team, rep, new_page, live_model):
    team.post("context-documents/", {"kind": "icp", "body": "Fleets"})
    model_may_answer = threading.Event()
    live_model.script.append(lambda request: model_may_answer.wait(30) and model_says())
    visit(rep, "/leads/")
    rep.evaluate("window.neverReloaded = true")

    visitor = new_page()
    visitor.goto(team.post("forms/", {"name": "Contact us"})["submit_url"] + "?utm_source=ads")
    typed = {"First name": "Ada", "Email": "ada@example.com", "Job title": "CTO", "Message": "A demo, please"}
    for label, text in typed.items():
        visitor.get_by_label(label).fill(text)
    visitor.get_by_role("button", name="Send").click()
    expect(visitor.get_by_role("status")).to_contain_text("Thank you")

    row = rep.get_by_role("row", name="Ada")
    expect(row).to_contain_text("53 Warm")
    row.click()
    panel = rep.locator("#panel")
    expect(panel).to_contain_text("Asking the model")
    expect(panel).to_contain_text("A demo, please")
    expect(panel.locator("#origin")).to_contain_text("ads")
    model_may_answer.set()
    expect(panel).to_contain_text("Call today and offer a demo")
    expect(row).to_contain_text("82")
    panel.get_by_role("button", name="Move to stage MQL").click()
    expect(panel.get_by_label("Stage")).to_have_value("mql")
    assert rep.evaluate("window.neverReloaded")


def test_the_snippet_works_on_another_site(team, new_page):
    form = team.post("forms/", {"name": "Embedded"})
    with FakeServer() as site:
        site.answer = (200, f"<!doctype html>{form['snippet']}".encode(), {"Content-Type": "text/html"})
        page = new_page()
        page.goto(f"{site.url}/landing?utm_campaign=spring")
        page.goto(f"{site.url}/contact")
        page.get_by_role("button").click()
        expect(page.get_by_role("alert")).to_contain_text("email address or a phone")
        page.get_by_label("Email").fill("ada@example.com")
        page.get_by_role("button").click()
        expect(page.get_by_role("status")).to_contain_text("Thank you")
    assert team.get("contacts/")["results"][0]["utm_campaign"] == "spring"


def test_editing_in_the_panel_while_updates_arrive(team, rep):
    contact = team.post("contacts/", {"email": "ada@example.com"})
    path = f"contacts/{contact['id']}/"
    visit(rep, f"/leads/{contact['id']}/")
    panel, note = rep.locator("#panel"), rep.get_by_label("Note text")
    phone = panel.get_by_role("textbox", name="Phone")

    note.fill("Half a thought")
    phone.fill("212 555")
    team.call("PATCH", path, {"job_title": "CTO", "phone": "+12125550199", "tags": ["vip"]})
    expect(panel.get_by_label("Job title")).to_have_value("CTO")
    expect(note).to_have_value("Half a thought")
    expect(phone).to_have_value("212 555")
    expect(phone).to_be_focused()

    phone.press("Enter")
    expect(panel.get_by_text("Not a whole phone number")).to_be_visible()
    phone.fill("212 555 0100")
    phone.press("Enter")
    expect(phone).to_have_value("+12125550100")

    rep.reload()
    expect(note).to_have_value("Half a thought")
    note.fill("x" * 4003)
    expect(panel.get_by_text("The last 3 will be cut")).to_be_visible()
    note.fill("A whole thought")
    note.press("Control+Enter")
    expect(panel.locator("blockquote")).to_have_text("A whole thought")
    expect(note).to_have_value("")

    panel.get_by_label("Status").select_option("unqualified")
    rep.get_by_role("dialog").get_by_role("textbox").fill("No budget")
    rep.keyboard.press("Enter")
    expect(panel).to_contain_text("Unqualified: No budget")
    panel.get_by_label("Add a tag").fill("fair")
    rep.keyboard.press("Enter")
    expect(panel.get_by_label("Remove the tag fair")).to_be_visible()
    panel.get_by_label("Remove the tag vip").click()
    panel.get_by_label("Do not contact").check()
    eventually(lambda: [team.get(path)[name] for name in ("tags", "do_not_contact")] == [["fair"], True])


def test_the_list_keeps_its_state_in_the_address(team, rep):
    for name, stage in (("Ada", "mql"), ("Bob", "mql"), ("Cy", "lead")):
        team.post("contacts/", {"email": f"{name}@example.com", "first_name": name, "stage": stage})
    visit(rep, "/leads/")
    rows, title = rep.locator("tbody tr"), rep.locator("#panel h2")
    rep.get_by_label("Filter by Stage").select_option("mql")
    expect(rows).to_have_count(2)
    rows.first.click()
    expect(title).to_contain_text("Bob")
    expect(rep).to_have_url(re.compile(r"/leads/[\w-]+/\?stage=mql"))
    rep.keyboard.press("j")
    expect(title).to_contain_text("Ada")
    rep.reload()
    expect(title).to_contain_text("Ada")
    rep.wait_for_selector("body[data-connected]")
    rep.keyboard.press("Escape")
    rep.keyboard.press("/")
    rep.keyboard.type("bob")
    expect(rows).to_have_count(1)
    expect(rep).to_have_url(re.compile("q=bob"))
    rep.go_back()
    expect(rows).to_have_count(2)


def test_a_reconnect_catches_up_and_an_urgent_lead_rings(team, new_page):
    page = new_page(team.stack.url)
    page.add_init_script(
        "const Real = WebSocket; WebSocket = function (url) { return (window.socket = new Real(url)); }"
    )
    visit(sign_in(page, team.email), "/leads/")
    page.evaluate("socket.close()")
    contact = team.post("contacts/", {"email": "ada@example.com", "first_name": "Ada"})
    expect(page.get_by_role("row", name="Ada")).to_be_visible()
    team.post(f"contacts/{contact['id']}/score/override/", {"score": 95, "reason": "Met"})
    page.get_by_role("link", name="Ada is sales ready").click()
    expect(page.locator("#panel")).to_contain_text("Set by hand: Met")


def test_an_admin_edits_a_form_and_the_scoring_rules(team, rep):
    visit(rep, "/forms/new/")
    rep.get_by_label("Name", exact=True).fill("Trial")
    rep.get_by_role("button", name="Remove").first.click()
    rep.get_by_role("button", name="Add a field").click()
    rep.keyboard.type("Fleet size")
    rep.get_by_role("button", name="Move up").last.click()
    rep.get_by_role("button", name="Save").click()
    expect(rep.get_by_text("The form is saved")).to_be_visible()
    keys = [field["key"] for field in team.get("forms/")["results"][0]["fields"]]
    assert keys == ["last_name", "email", "phone", "company_name", "job_title", "fleet_size", "message"]

    visit(rep, "/settings/scoring/")
    rep.get_by_label("Intent weight").fill("30")
    rep.get_by_role("button", name="Remove").first.click()
    rep.get_by_role("button", name="Save").click()
    expect(rep.get_by_role("alert")).to_contain_text("add up to 100")
    rep.get_by_label("Behavioral weight").fill("30")
    rep.get_by_role("button", name="Save").click()
    expect(rep.get_by_text("The rules are saved")).to_be_visible()
    policy = team.get("scoring/")
    assert (policy["weights"]["intent"], policy["rules"][0]["points"]) == (30, 20)
