from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.stack import sign_in, visit

DESKTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 800}


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


def test_pages_fit_both_screens_and_axe_finds_nothing_serious(team, new_page):
    team.call("PATCH", "workspace/", {"first_response_minutes": 30})
    team.post("custom-fields/", {"key": "renews", "type": "date"})
    shared = {"phone": "+12125550100", "is_test": True}
    ada = team.post(
        "contacts/", {"email": "ada@example.com", "first_name": "Ada", "company_name": "Analytical", **shared}
    )
    twin = team.post("contacts/", {"email": "a@example.com", **shared})
    team.http.post(f"contacts/{ada['id']}/sandbox-answer/", json={"channel": "sms", "body": "call me today"})
    deal = team.post("deals/", {"name": "Fleet", "amount": 5, "contact": ada["id"], "expected_close": "2020-01-01"})
    page = sign_in(new_page(team.stack.url, bypass_csp=True), team.email)
    daily = ["/", f"/leads/{ada['id']}/", "/deals/", "/calls/", "/leads/?source=api"]
    other = [f"/deals/{deal['id']}/", "/reports/", "/duplicates/", f"/companies/{ada['company']}/", "/forms/new/"]
    other += [f"/leads/{ada['id']}/merge/?duplicate={twin['id']}", "/settings/routing/", "/settings/scoring/"]
    for path in (*other, *daily):
        visit(page, path)
        for size, scheme in ((PHONE, "dark"), (DESKTOP, "light")):
            page.set_viewport_size(size)
            page.emulate_media(color_scheme=scheme)
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
            if size == DESKTOP or path in daily:
                assert serious_faults(page) == [], (path, scheme)
    page.keyboard.press("Control+k")
    expect(page.locator("#palette").get_by_role("option").first).to_be_visible()
    assert serious_faults(page) == []
