import json
from pathlib import Path

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.support.processes import eventually
from tests.support.stack import visit

FILE = "Vorname;E-Mail;Telefon;Hobby\nJörg;joerg@example.de;030 23125101;Rad\nNiemand;;;\n".encode("cp1252")


def test_a_rep_previews_imports_exports_and_undoes(team, rep):
    visit(rep, "/imports/")
    rep.get_by_label("File to import").set_input_files({"name": "a.pdf", "mimeType": "", "buffer": b"%PDF-1.7\n\x00"})
    expect(rep.get_by_role("alert")).to_contain_text("PDF")
    rep.get_by_label("File to import").set_input_files({"name": "messe.csv", "mimeType": "", "buffer": FILE})
    expect(rep.locator(".figures")).to_contain_text("1 rejected")
    rep.get_by_label("Phones with no country code").select_option("DE")
    expect(rep.locator("#first-leads")).to_contain_text("+493023125101")
    rep.get_by_label("Field for Hobby").select_option("job_title")
    expect(rep.locator("#first-leads")).to_contain_text("Rad")
    assert team.get("contacts/")["results"] == []

    rep.get_by_role("button", name="Import").click()
    with rep.expect_download() as rejected:
        rep.get_by_role("link", name="Download the rejected rows").click()
    assert "Niemand" in Path(rejected.value.path()).read_text()
    import_page = rep.url
    rep.get_by_role("link", name="Show these leads").click()
    expect(rep.get_by_role("row", name="Jörg")).to_be_visible()

    rep.get_by_role("link", name="Export", exact=True).click()
    rep.get_by_label("JSON").check()
    rep.get_by_role("button", name="Ask for the export").click()
    rep.get_by_role("button", name="Approve").click()
    with rep.expect_download() as export:
        rep.get_by_role("link", name="Download").click()
    assert json.loads(Path(export.value.path()).read_text())[0]["job_title"] == "Rad"

    visit(rep, import_page)
    rep.get_by_role("button", name="Undo").click()
    rep.get_by_role("button", name="Confirm").click()
    expect(rep.locator("#undone")).to_contain_text("1 removed")


def test_a_large_upload_survives_the_death_of_its_worker(stack, team):
    content = "email,bio\n" + "".join(f"p{n}@example.com,{'x' * 200}\n" for n in range(7000))
    made = team.http.post("imports/", files={"file": ("big.csv", content)}).json()
    eventually(lambda: team.get(f"imports/{made['id']}/")["created"])
    stack.child("worker", "bulk").kill()
    eventually(lambda: team.get(f"imports/{made['id']}/")["status"] == "succeeded", 120)
    done = team.get(f"imports/{made['id']}/")
    assert (done["created"], done["unchanged"]) == (7000, 0)


def test_a_click_that_comes_before_the_scripts_is_not_lost(team, rep):
    team.post("exports/")
    held = []
    rep.route("**/htmx*.js*", lambda route: held.append(route))
    rep.goto("/exports/", wait_until="commit")
    approve = rep.get_by_role("button", name="Approve")
    with pytest.raises(PlaywrightTimeout):
        approve.click(timeout=1000)
    eventually(lambda: rep.wait_for_timeout(10) or held)[0].continue_()
    approve.click()
    expect(rep.get_by_role("link", name="Download")).to_be_visible()
