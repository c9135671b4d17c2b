from playwright.sync_api import expect

from tests.support.outreach import ANY_HOUR
from tests.support.stack import sign_in, visit
from tests.support.texting import OURS, FakeTwilio


def test_a_signed_text_puts_the_lead_on_top_of_a_live_queue(team, rep):
    url = team.post("connections/", FakeTwilio.connection)["webhook_url"]
    visit(rep, "/calls/")
    expect(rep.get_by_text("Nobody to call")).to_be_visible()
    for name, phone, text in (("Bob", "+12125550101", "What does it cost?"), ("Ada", "+12125550100", "call me today")):
        team.post("contacts/", {"phone": phone, "first_name": name})
        fields = {"MessageSid": f"SM{name}", "From": phone, "To": OURS[0], "Body": text}
        assert team.http.post(url, data=fields, headers=FakeTwilio.signed(url, fields)).status_code == 200
        expect(rep.locator("#queue li").first).to_contain_text(name)
    expect(rep.locator("#thread")).to_contain_text("What does it cost?")  # The open lead stays while the list moves.

    rep.locator("#queue li").first.click()
    expect(rep.locator("body[data-connected] #thread")).to_contain_text("call me today")
    rep.get_by_role("button", name="Take this call").click()
    expect(rep.get_by_role("link", name="+12125550100")).to_have_attribute("href", "tel:+12125550100")
    rep.get_by_role("button", name="Meeting booked").click()
    expect(rep.locator("#queue li")).to_have_count(1)
    expect(rep.locator("#thread")).to_contain_text("What does it cost?")


def test_it_all_works_on_a_test_contact_with_no_provider(team, new_page):
    team.call("PATCH", "workspace/", ANY_HOUR)
    lead = team.post("contacts/", {"phone": "+12125550100", "first_name": "Tess", "is_test": True})
    page = sign_in(new_page(team.stack.url), team.email)
    visit(page, f"/leads/{lead['id']}/")
    page.get_by_text("Record consent").click()
    page.get_by_label("Kind of consent").select_option("sms")
    page.get_by_role("button", name="Given").click()
    expect(page.locator("#consents .chip")).to_have_text("Given")

    page.get_by_role("radio", name="Send text").check()
    for text, count in (("x" * 160, "1 segment"), ("x" * 159 + "€", "2 segments"), ("x" * 134 + "ł", "3 segments")):
        page.get_by_label("Text message").fill(text)
        expect(page.locator("#segments")).to_contain_text(count)
    page.get_by_role("button", name="Send text").click()
    expect(page.locator("#conversation")).to_contain_text("Touched")

    page.get_by_role("radio", name="Play the lead").check()
    page.get_by_label("Answer as the lead").fill("go away")
    page.get_by_role("button", name="By SMS").click()
    page.get_by_role("link", name="Open in the inbox").click()
    page.wait_for_selector("body[data-connected] #desk")
    page.get_by_role("button", name="Yes, stop everything").click()
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_text("Nobody is waiting")).to_be_visible()
    assert team.get(f"contacts/{lead['id']}/")["lead_state"] == "suppressed"
