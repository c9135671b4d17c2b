import pytest

from crm.companies import services


def test_company_name_links_creates_clears_or_does_nothing(api):
    company = api.post("companies/", {"name": "Müller & Söhne"})
    contact = api.contact(company_name=" MÜLLER &  söhne")
    path = f"contacts/{contact['id']}/"
    assert (contact["company"], contact["company_name"]) == (company["id"], "Müller & Söhne")
    for not_text in (None, 5, ["x"]):
        assert api.patch(path, {"company_name": not_text})["company"] == company["id"]
    created = api.get(f"companies/{api.patch(path, contact | {'company_name': 'Other'})['company']}/")
    assert (created["name"], created["domain"], created["size"]) == ("Other", None, None)
    assert api.patch(path, {"company_name": " "})["company"] is None


def test_the_domain_is_unique_in_a_workspace(api, rival):
    company = api.post("companies/", {"name": "A", "domain": "https://WWW.Example.com/about", "size": "51-200"})
    assert (company["domain"], company["size"]) == ("example.com", 51)
    assert api.post("companies/", {"name": "B", "domain": "EXAMPLE.com"}, 409)["id"] == company["id"]
    assert rival.api.post("companies/", {"name": "B", "domain": "example.com"})
    assert [api.post("companies/", {"name": "C", "domain": ""})["domain"] for _ in range(2)] == [None, None]
    assert set(api.post("companies/", {"domain": "no domain", "size": -1}, 400)) == {"name", "domain", "size"}


def test_renaming_and_deleting_reach_the_people(api):
    contact = api.contact(company_name="Northwind")
    api.patch(f"companies/{contact['company']}/", {"name": "Southwind"})
    assert [each["company_name"] for each in api.list("contacts/?q=southw")] == ["Southwind"]
    api.delete(f"companies/{contact['company']}/")
    assert api.fresh(contact)["company"] is None
    assert api.timeline(contact)[0]["body"] == {"changed": {"company_name": {"from": "Southwind", "to": ""}}}


def test_companies_in_the_dashboard(acme, api):
    browser = acme.browser()
    page = browser.post("/companies/new/", {"name": "Northwind"}).url
    assert "Must be a domain" in browser.post(page, {"name": "Northwind", "domain": "no domain"}).text
    browser.post(page, {"name": "Northwind", "size": "40"})
    assert api.list("companies/?q=NORTH")[0]["size"] == 40
    browser.post(f"{page}delete/")
    assert api.list("companies/") == []


@pytest.mark.parametrize("few", [0, 500])
def test_search_finds_any_part_of_a_name_or_domain_and_only_ours(api, rival, monkeypatch, few):
    monkeypatch.setattr(services, "FEW", few)
    rival.api.post("companies/", {"name": "Harbour Cotton"})
    api.post("companies/", {"name": "100% Cotton"})
    api.post("companies/", {"name": "1000 Coats", "domain": "harbour.example"})
    found = {"OTTO": ["100% Cotton"], "00%": ["100% Cotton"], "arbou": ["1000 Coats"], "oa": ["1000 Coats"], "0_ ": []}
    assert {text: [each.name for each in services.search_companies(text)] for text in found} == found
