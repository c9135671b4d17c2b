from playwright.sync_api import expect

from tests.support.fakes import Mailbox
from tests.support.outreach import ANY_HOUR, link_in, smtp_connection
from tests.support.processes import eventually
from tests.support.stack import visit


def test_a_form_lead_is_mailed_until_they_unsubscribe_and_the_panel_shows_it(team, rep, new_page):
    team.call("PATCH", "workspace/", ANY_HOUR)
    form = team.post("forms/", {"name": "Contact"})
    visit(rep, "/sequences/new/")
    rep.get_by_label("Name", exact=True).fill("Welcome")
    rep.get_by_label("Switched on").check()
    rep.get_by_label("Contact", exact=True).check()
    rep.get_by_label("Subject").fill("Hello {{ first_name }}")
    rep.get_by_role("button", name="Add a step").click()
    rep.get_by_label("Text").last.fill("Any thoughts?")
    rep.get_by_role("button", name="Save", exact=True).click()
    expect(rep.get_by_text("The sequence is saved")).to_be_visible()

    with Mailbox() as mailbox:
        team.post("connections/", smtp_connection(mailbox))
        team.http.post(form["submit_url"], json={"email": "ada@example.com", "first_name": "Ada"})
        visit(rep, f"/leads/{team.get('contacts/')['results'][0]['id']}/")
        panel = rep.locator("#panel")
        expect(panel).to_contain_text("Step 2 is due")
        assert mailbox.messages[0]["Subject"] == "Hello Ada"

        panel.get_by_role("radio", name="Send email").check()
        panel.get_by_label("Email text").fill("A personal word")
        panel.get_by_role("button", name="Send email").click()
        eventually(lambda: len(mailbox.messages) == 2)

    lead = new_page()
    lead.goto(link_in(mailbox.messages[0], "u"))
    lead.get_by_role("button", name="Unsubscribe").click()
    expect(panel.locator("#outreach")).to_contain_text("Unsubscribed")
