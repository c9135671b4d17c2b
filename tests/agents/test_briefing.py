from datetime import UTC, datetime

import pytest

from agents.briefing.services import BRIEFER
from crm.deals.models import Deal
from nukipa.core.jobs import schedule
from nukipa.core.jobs.services import enqueue
from nukipa.core.workspaces.members import remove_member
from tests.support.agents import says
from tests.support.database import run_workers
from tests.support.fakes import Mailbox, model_error


@pytest.fixture
def busy_morning(api, acme, clock):
    clock(to=datetime(2031, 3, 1, tzinfo=UTC))
    api.post("deals/", {"name": "Old fleet"})
    Deal.objects.filter(pk=api.post("deals/", {"name": "Shelved"})["id"]).update(archived_at=datetime.now(UTC))
    api.post("deals/", {"name": "Theirs", "owner_user_id": str(acme.users["admin"].pk)})
    clock(to=datetime(2031, 3, 20, 6, tzinfo=UTC))
    api.post("deals/", {"name": "Fresh"})
    api.post("tasks/", {"title": "Send the quote", "due_at": "2031-03-19T00:00Z"})
    for name in ("Ada", "Private"):
        lead = api.contact(f"{name}@example.com", first_name=name)
        api.post(f"contacts/{lead['id']}/score/override/", {"score": 90, "reason": "Keen"}, 200)
    api.post(f"contacts/{lead['id']}/consents/", {"consent_type": "data_processing", "granted": False})


def test_the_facts_need_no_key(api, acme, busy_morning):
    page = acme.browser().get("/").text
    assert all(text in page for text in ("2 new hot leads", "1 overdue task", "1 stalled deal", "Old fleet"))
    topics = api.get(f"briefing/?user={acme.users['rep'].pk}")["topics"]
    assert [each["name"] for each in topics[-1]["items"]] == ["Old fleet"]


def test_clara_words_it_once_a_day_from_what_she_may_see(acme, busy_morning, anthropic):
    anthropic.script.append(says("Ring <b>Ada</b> first."))
    for _ in range(3):
        page = acme.browser().get("/").text
        run_workers()
    assert "Ring &lt;b&gt;Ada&lt;/b&gt; first." in page
    (request,) = anthropic.requests
    assert ("Ada" in str(request.json), "Private" in str(request.json)) == (True, False)


def test_it_is_mailed_once_each_morning_even_if_the_model_fails(api, acme, busy_morning, anthropic, configure, clock):
    anthropic.script.append(model_error(500))
    api.patch(f"members/{acme.users['rep'].pk}/", {"briefing_by_email": True})
    with Mailbox() as inbox:
        configure(HAS_SYSTEM_MAIL=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=inbox.port)
        counts = []
        for _ in range(3):
            schedule.do_chores()
            clock(hours=1)
            counts.append(len(inbox.messages))
        remove_member(acme.actor("admin"), acme.users["rep"].pk)
        enqueue("mail_briefing", BRIEFER, {"user_id": acme.users["rep"].pk})
        run_workers()
        counts.append(len(inbox.messages))
    assert counts == [0, 1, 1, 1]
    assert inbox.messages[0]["Subject"] == "Today: 2 new hot leads, 1 overdue task, 1 stalled deal"
