from nukipa.core.notifications.models import Notification
from tests.support.cast import published
from tests.support.enrichment import ADA, KEY, apollo_person, calls, enrich, hunter_error, sources
from tests.support.outreach import bounce_of, deliver, write

NOBODY = (200, {"person": None})


def test_it_fills_blanks_names_its_sources_and_rescores(acme, api, connect):
    fakes = {name: connect(name) for name in ("apollo", "clearbit", "hunter", "zerobounce")}
    ada = api.contact(ADA, first_name="Addie", address={"country": "France"})
    before = api.get(f"contacts/{ada['id']}/score/")["score"]
    job = enrich(api, ada)
    assert job["result"]["sources"] == {"contact": "apollo", "company": "clearbit", "email": "zerobounce"}
    assert not fakes["hunter"].requests
    ada = api.fresh(ada)
    assert (ada["first_name"], ada["last_name"], ada["address"]) == ("Addie", "Byron", {"country": "France"})
    company = api.get(f"companies/{ada['company']}/")
    assert (company["name"], company["domain"], company["size"]) == ("Northwind Traders", "northwind.example", 250)
    assert ada["lead_score"] > before
    shown = sources(api, ada)
    assert (shown["job_title"], shown["company.size"], "first_name" in shown) == ("apollo", "clearbit", False)
    assert [each["contact_id"] for each in published("crm.contact.enriched")] == [ada["id"]]
    assert {each["source"] for each in api.timeline(ada, "field_update")} == {"enrichment"}
    page = acme.browser().get(f"/leads/{ada['id']}/").text
    assert all(text in page for text in ("Enriched from Apollo, Clearbit, ZeroBounce", "· Clearbit", "Refresh"))


def test_a_refresh_renews_only_its_own_values(acme, api, connect, people_only):
    apollo, ada = connect("apollo"), api.contact(ADA)
    enrich(api, ada)
    api.patch(f"contacts/{ada['id']}/", {"first_name": "Addie", "last_name": ""})
    assert enrich(api, ada)["result"]["fields"] == []
    assert len(apollo.requests) == 1
    apollo.script.append(apollo_person(title="Chair", first_name="Augusta"))
    assert enrich(api, ada, refresh=True)["result"]["fields"] == ["job_title"]
    ada = api.fresh(ada)
    assert (ada["first_name"], ada["last_name"], ada["job_title"]) == ("Addie", "", "Chair")
    assert not {"first_name", "last_name"} & sources(api, ada).keys()


def test_the_order_is_editable_and_a_miss_is_free_and_remembered(api, connect, people_only):
    apollo, hunter, ada = connect("apollo"), connect("hunter"), api.contact(ADA)
    assert "contact_order" in api.patch("enrichment/settings/", {"contact_order": ["zerobounce"]}, 400)
    api.patch("enrichment/settings/", {"contact_order": ["hunter", "clearbit", "apollo"]})
    hunter.script.append(hunter_error(404, "not_found"))
    apollo.script.append(NOBODY)
    assert [enrich(api, ada)["status"] for _ in range(2)] == ["succeeded"] * 2
    assert not published("crm.contact.enriched")
    connect("clearbit")
    enrich(api, ada)
    assert calls(api) == [("hunter", "miss", 0), ("apollo", "miss", 0), ("clearbit", "hit", 1)]


def test_a_throttle_is_waited_out(api, connect, people_only, clock):
    apollo, ada, bob = connect("apollo"), api.contact(ADA), api.contact("bob@northwind.example")
    apollo.script.append((429, {"message": "Too many"}, {"retry-after": 120}))
    assert [enrich(api, each)["status"] for each in (ada, bob)] == ["queued"] * 2
    clock(seconds=60)
    assert len(apollo.requests) == 1
    clock(seconds=70)
    assert api.fresh(ada)["job_title"] == api.fresh(bob)["job_title"] == "Chief Executive Officer"


def test_a_spent_quota_is_skipped_and_told_once(api, connect, people_only):
    hunter, ada = connect("hunter"), api.contact(ADA)
    hunter.script.append(hunter_error(429, "usage_exceeded"))
    assert all("credits at Hunter" in enrich(api, ada)["error"] for _ in range(2))
    assert len(hunter.requests) == Notification.objects.filter(text__contains="credits").count() == 1
    api.patch(hunter.path, {"credentials": {"api_key": KEY}})
    assert enrich(api, ada)["status"] == "succeeded"


def test_an_answer_that_is_being_prepared_is_not_bought_elsewhere(api, connect, people_only, clock):
    clearbit, _, ada = connect("clearbit"), connect("hunter"), api.contact(ADA)
    clearbit.script.append((202, {}))
    enrich(api, ada)
    clock(seconds=10)
    assert calls(api) == [("clearbit", "not_ready", 0), ("clearbit", "hit", 1)]


def test_someone_who_barred_processing_is_never_asked_about_again(api, connect):
    hunter, ada = connect("hunter"), api.contact(ADA)
    hunter.script.append(hunter_error(451, "claimed_email"))
    enrich(api, ada)
    enrich(api, ada, refresh=True)
    assert len(hunter.requests) == 1


def test_each_kind_of_fact_has_its_lifetime(api, connect, clock):
    apollo, zerobounce, ada = connect("apollo"), connect("zerobounce"), api.contact(ADA)
    for days, expected in ((0, (2, 1)), (6, (2, 1)), (2, (2, 2)), (23, (4, 3))):
        clock(days=days)
        enrich(api, ada)
        assert (len(apollo.requests), len(zerobounce.requests)) == expected


def test_social_links_outlast_the_job_title(api, connect, people_only, clock):
    apollo, ada = connect("apollo"), api.contact(ADA, job_title="Owner")
    apollo.script.append((200, {"person": {"title": "CEO", "linkedin_url": "https://www.linkedin.com/in/ada"}}))
    for days, expected in ((0, 1), (89, 1), (2, 2)):
        clock(days=days)
        enrich(api, ada)
        assert len(apollo.requests) == expected


def test_companies(api, connect):
    api.patch("enrichment/settings/", {"contact_order": []})
    clearbit = connect("clearbit")
    enrich(api, api.contact("someone@gmail.com"))
    assert not clearbit.requests
    ada = api.contact(ADA, company_name="Northwind")
    bob, agent = api.contact("bob@northwind.example"), api.contact("cy@northwind.example", company_name="Contoso")
    for each in (agent, ada, bob):
        enrich(api, each)
    assert api.fresh(bob)["company"] == ada["company"]
    assert {each["name"]: each["size"] for each in api.list("companies/")} == {"Northwind": 250, "Contoso": None}
    assert len(clearbit.requests) == 1
    api.patch(f"companies/{ada['company']}/", {"size": 7})
    enrich(api, ada)
    assert (len(clearbit.requests), api.get(f"companies/{ada['company']}/")["size"]) == (2, 7)
    api.delete(f"companies/{ada['company']}/")
    assert sources(api, ada) == {}


def test_an_invalid_address_is_not_mailed_and_a_bounce_ends_a_verdict(api, connect, smtp, clock):
    zerobounce, ada = connect("zerobounce"), api.contact(ADA)
    zerobounce.script.append((200, {"status": "invalid", "sub_status": "mailbox_not_found"}))
    enrich(api, ada)
    clock(days=8)
    message = write(api, ada)
    assert (message["status"], "ZeroBounce" in message["reason"]) == ("blocked", True)
    api.patch(f"contacts/{ada['id']}/", {"email": "a.byron@northwind.example"})
    assert write(api, ada)["status"] == "sent"
    enrich(api, ada)
    deliver(api, bounce_of(smtp.messages[0], "550 5.1.1 No such user"))
    assert sources(api, ada) == {}
    enrich(api, ada)
    assert len(zerobounce.requests) == 3
