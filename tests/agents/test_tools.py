import pytest

from agents.team.roster import CLARA, SPECIALISTS
from agents.tools import ToolError, on_behalf_of, tools
from nukipa.core.ids import new_id
from tests.support.cast import published
from tests.support.database import database_of, run_workers
from tests.support.outreach import email_step, make_sequence, subjects


@pytest.fixture
def call(acme):
    return lambda name, role="rep", **given: tools[name].call(on_behalf_of(acme.actor(role), "Clara"), given)


def arguments_for(tool, contact, deal):
    known = {"contact_id": contact["id"], "deal_id": deal["id"], "company_id": contact["company"], "text": "Hi"}
    known |= {
        "stage": "won" if "deal" in tool.name else "mql",
        "status": "working",
        "title": "Ring",
        "action": "erase_contact",
    }
    optional = {
        "crm_create_contact": {"email": "new@example.com"},
        "request_crm_approval": {"contact_id": contact["id"]},
    }
    return {name: known[name] for name in tool.schema.get("required", ())} | optional.get(tool.name, {})


def test_no_tool_does_more_than_its_caller_may_and_read_only_ones_write_nothing(
    api, acme, rival, owner, call, anthropic
):
    ada, theirs = api.contact(company_name="Analytical"), rival.api.contact(company_name="Zebra")
    deal, their_deal = (team.post("deals/", {"name": "Fleet"}) for team in (api, rival.api))
    run_workers()
    before = database_of(owner)
    for tool in tools.values():
        given = arguments_for(tool, ada, deal)
        if tool.role != "viewer":
            with pytest.raises(ToolError, match="needs the"):
                call(tool.name, "viewer", **given)
        if tool.is_read_only:
            assert call(tool.name, tool.role, **given)
        if any(name.endswith("_id") for name in given):
            with pytest.raises(ToolError, match="Nothing here has that id"):
                call(tool.name, "admin", **arguments_for(tool, theirs, their_deal))
    assert database_of(owner) == before
    for tool in tools.values():
        assert tool.is_read_only or call(tool.name, **arguments_for(tool, ada, deal))
    assert {name for agent in (CLARA, *SPECIALISTS) for name in agent.tools} == tools.keys()


def test_writes_are_the_agents_on_someones_behalf(api, acme, call):
    ada = call("crm_create_contact", email="ada@example.com")
    call("log_activity", contact_id=ada["id"], text="Keen", activity_type="call")
    deal = api.post("deals/", {"name": "Fleet", "contact": ada["id"]})
    call("move_deal_stage", deal_id=deal["id"], stage="proposal")
    (note,) = api.timeline(ada, "note")
    assert (note["actor_kind"], note["actor_user_id"], note["body"]) == (
        "agent",
        str(acme.users["rep"].pk),
        {"text": "Call: Keen"},
    )
    assert published("crm.deal.stage_changed")[0]["moved_by"] == "agent"


def test_errors_say_how_to_put_the_call_right(api, call):
    ada, deal = api.contact(), api.post("deals/", {"name": "Fleet"})
    for name, given, hint in [
        ("crm_get_contact", {"id": ada["id"]}, "It takes: contact_id"),
        ("crm_get_contact", {"contact_id": str(new_id())}, "crm_list_contacts"),
        ("crm_set_contact_stage", {"contact_id": ada["id"], "stage": "hot"}, "'mql'"),
        ("move_deal_stage", {"deal_id": deal["id"], "stage": "soon"}, "proposal"),
        ("crm_create_contact", {"email": "ada@example.com"}, ada["id"]),
        ("crm_list_contacts", {"q": "a\x00"}, "NUL"),
        ("request_crm_approval", {"action": "tag", "value": "x"}, "contact_ids or filters"),
    ]:
        with pytest.raises(ToolError, match=hint):
            call(name, **given)


def test_results_are_small_and_paged_and_leave_out_who_withdrew(api, call):
    leads = [api.contact(f"{number}@example.com") for number in range(4)]
    api.post(f"contacts/{leads[0]['id']}/consents/", {"consent_type": "data_processing", "granted": False})
    api.post(f"contacts/{leads[1]['id']}/notes/", {"text": "x" * 4000})
    first = call("crm_list_contacts", limit=2)
    second = call("crm_list_contacts", limit=2, cursor=first["next_cursor"])
    assert [each["id"] for each in first["results"] + second["results"]] == [each["id"] for each in leads[:0:-1]]
    assert len(str(call("crm_get_contact_activities", contact_id=leads[1]["id"]))) < 1500
    with pytest.raises(ToolError, match="data_processing"):
        call("crm_get_contact", contact_id=leads[0]["id"])
    with pytest.raises(ToolError, match=r"^Consent to data_processing .* the AI\.$"):
        call("crm_create_contact", email=leads[0]["email"])


def test_what_is_proposed_happens_once_and_only_when_approved(api, acme, call, smtp):
    ada, bob = api.contact(), api.contact("bob@example.com")
    sequence = make_sequence(api, email_step("One"))
    asked = [
        call(
            "request_crm_approval",
            action="send_message",
            contact_id=ada["id"],
            subject="Hello",
            body="Is <b>Monday</b> good?",
        ),
        call("request_crm_approval", action="enroll", contact_ids=[bob["id"]], value=sequence["id"]),
        call("request_crm_approval", action="tag", filters={}, value="met"),
        call("request_crm_approval", action="stage", filters={}, value="disqualified"),
    ]
    run_workers()
    assert (smtp.messages, api.list("enrollments/"), api.list("contacts/?tag=met")) == ([], [], [])
    assert "Is &lt;b&gt;Monday&lt;/b&gt; good?" in acme.browser("admin").get("/approvals/").text
    api.contact("later@example.com")
    for each, decision in zip(asked, ["approve", "approve", "approve", "reject"], strict=True):
        api.post(f"approvals/{each['approval_id']}/{decision}/", expect=200)
    run_workers()
    assert sorted(subjects(smtp)) == ["Hello", "One"]
    assert (len(api.list("contacts/?tag=met")), api.list("contacts/?stage=disqualified")) == (2, [])


def test_a_proposal_takes_the_filters_of_the_list(api, acme, call):
    mine = api.contact(company_name="Analytical", owner_user_id=str(acme.users["rep"].pk))
    api.contact("bob@other.example")
    for filters in ({"owner": "me", "q": mine["email"]}, {"company_id": mine["company"]}):
        assert call("request_crm_approval", action="tag", value="met", filters=filters)["summary"].endswith(": 1 lead")
