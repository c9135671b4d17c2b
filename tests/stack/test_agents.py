"""The chat in a real browser, and the official clients against a running Nukipa."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import httpx2
from a2a import types as a2a
from a2a.client import ClientConfig, create_client
from google.protobuf.json_format import MessageToDict, ParseDict
from mcp import Client
from mcp.client.streamable_http import streamable_http_client
from playwright.sync_api import expect

from tests.support.agents import says, uses
from tests.support.stack import visit


def complete(coroutine):
    """In a thread, since Playwright may have a loop running in this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def test_a_rep_asks_whom_to_call_and_follows_the_streamed_answer(team, rep, live_model):
    ada = team.post("contacts/", {"phone": "+12125550100", "first_name": "Ada", "is_test": True})
    bob = team.post("contacts/", {"email": "bob@example.com", "first_name": "Bob"})
    visit(rep, f"/leads/{bob['id']}/")
    team.http.post(f"contacts/{ada['id']}/sandbox-answer/", json={"channel": "sms", "body": "call me today"})
    may_answer, answer = threading.Event(), says(f"Call [Ada](/leads/{ada['id']}/): she asked for it.")
    live_model.script += [uses("get_todays_work"), lambda request: may_answer.wait(30) and answer(request)]
    rep.keyboard.press("a")
    rep.get_by_role("button", name="Who should I call today, and why?").click()
    expect(rep.locator("#chat .calls")).to_contain_text("Clara: get_todays_work")
    may_answer.set()
    rep.locator("#chat").get_by_role("link", name="Ada").click()
    expect(rep.locator("#panel h2")).to_contain_text("Ada")
    expect(rep.locator("#chat")).to_contain_text("she asked for it")
    assert bob["id"] in str(live_model.requests[0].json)


def test_the_official_mcp_client_reads_and_writes_within_its_keys_role(team):
    viewer_key = team.post("api-keys/", {"name": "Reader", "role": "viewer"})["key"]

    async def session(key, mode):
        async with (
            httpx2.AsyncClient(headers={"Authorization": f"Bearer {key}"}, trust_env=False, timeout=30) as http,
            Client(streamable_http_client(f"{team.stack.url}/mcp", http_client=http), mode=mode) as client,
        ):
            made = await client.call_tool("crm_create_contact", {"email": f"{mode}@example.com"})
            return (await client.list_tools()).tools, made, await client.call_tool("crm_list_contacts", {})

    tools, made, _ = complete(session(team.key, "auto"))
    marks = {each.name: each.annotations.read_only_hint for each in tools}
    assert (marks["crm_get_contact"], marks["move_deal_stage"]) == (True, False)
    assert team.get(f"contacts/{made.structured_content['id']}/activities/")["results"][-1]["actor_kind"] == "agent"
    tools, refused, listed = complete(session(viewer_key, "legacy"))
    assert all(each.annotations.read_only_hint for each in tools)
    assert refused.is_error
    assert [each["email"] for each in listed.structured_content["results"]] == ["auto@example.com"]
    assert httpx2.post(f"{team.stack.url}/mcp", json={}, trust_env=False).status_code == 401
    assert (
        team.http.post(f"{team.stack.url}/mcp", json={}, headers={"Origin": "https://example.com"}).status_code == 403
    )


def test_the_official_a2a_client_gets_a_score_with_no_ai_key(team):
    ada = team.post("contacts/", {"email": "ada@example.com", "job_title": "CTO"})
    stored = team.get(f"contacts/{ada['id']}/score/")
    parts = [{"text": "Get contact score breakdown"}, {"data": {"contact_id": ada["id"]}}]
    request = ParseDict({"message": {"messageId": "1", "role": "ROLE_USER", "parts": parts}}, a2a.SendMessageRequest())

    async def exchange(streaming):
        async with httpx.AsyncClient(headers={"Authorization": f"Bearer {team.key}"}, trust_env=False) as http:
            client = await create_client(team.stack.url, ClientConfig(streaming=streaming, httpx_client=http))
            events = [each async for each in client.send_message(request)]
            task = await client.get_task(a2a.GetTaskRequest(id=events[0].task.id))
            return events, task, await client.list_tasks(a2a.ListTasksRequest())

    for number, streaming in enumerate([False, True], start=1):
        events, task, listed = complete(exchange(streaming))
        last = events[-1].status_update if streaming else events[-1].task
        assert last.status.state == task.status.state == a2a.TaskState.TASK_STATE_COMPLETED
        data = MessageToDict(task.artifacts[0].parts[1])["data"]
        assert all(data[name] == stored[name] for name in ("score", "tier", "breakdown"))
        assert listed.total_size == number
