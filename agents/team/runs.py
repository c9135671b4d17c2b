"""Starts a run in a thread of its own, so that it ends properly even if whoever asked hangs up."""

import logging
import queue
import re
import threading
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import QuerySet

from agents.team.conducting import Conductor
from agents.team.models import AgentRun, RunStatus
from agents.tools.shapes import withdrawn_among
from crm.companies.models import Company
from crm.contacts.models import Contact
from crm.deals.models import Deal
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import new_id
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.workspaces.models import Workspace, current_workspace, inside

logger = logging.getLogger(__name__)

LONGEST_TASK = 8000
REMEMBERED_RUNS = 10
UNEXPECTED = "An unexpected error. The server's log has the details."
SCORE_REQUEST = re.compile(
    r"(please )?(get|show|give)( me)?( the| this)?( contact| lead)?('s)? score breakdown[.!?]?", re.IGNORECASE
)
CONTEXT = {"contact_id": Contact, "deal_id": Deal, "company_id": Company}
ALSO_CALLED = {"contactId": "contact_id", "dealId": "deal_id", "companyId": "company_id"}
ALSO_CALLED |= {"accountId": "company_id", "account_id": "company_id"}
# Whoever waits for a run holds a web thread, and most of those must stay free.
_places = threading.BoundedSemaphore(6)


class Busy(Conflict):
    status = 429


class Started:
    def __init__(self, run: AgentRun) -> None:
        self.run = run
        self._events: queue.SimpleQueue[tuple[str, dict[str, Any]] | None] = queue.SimpleQueue()

    def events(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Tool calls and pieces of text. When it ends, `run` has the outcome."""
        return iter(self._events.get, None)

    def finished(self) -> AgentRun:
        for _ in self.events():
            pass
        return self.run

    def work(self, workspace: Workspace, streams: bool, messages: list[dict[str, Any]], scored: UUID | None) -> None:
        try:
            with inside(workspace):
                conductor = Conductor(self.run, lambda name, data: self._events.put((name, dict(data))), streams)
                conductor.look_up_score(scored) if scored else conductor.conduct(messages)
        except Exception:
            logger.exception("Agent run %s broke", self.run.pk)
            self._fail(workspace)
        finally:
            _places.release()
            self._events.put(None)
            connection.close()

    def _fail(self, workspace: Workspace) -> None:
        """The calls are not given out, since nothing has checked them against an erasure."""
        run = self.run
        run.status, run.content, run.calls = RunStatus.ERROR.value, UNEXPECTED, []
        try:
            connection.close()  # It may be what broke.
            with inside(workspace):
                row = AgentRun.objects.filter(pk=run.pk, status=RunStatus.RUNNING)
                row.update(status=run.status, content=run.content, tokens=run.tokens)
        except Exception:
            logger.exception("The end of agent run %s could not be stored", run.pk)


def caller_of(actor: Actor) -> str:
    return str(actor.user_id or actor.key_id)


def runs_of(actor: Actor) -> QuerySet[AgentRun]:
    return AgentRun.objects.filter(caller=caller_of(actor))


def _context(given: Any) -> dict[str, UUID]:
    named = {ALSO_CALLED.get(name, name): value for name, value in values.json_object(given).items()}
    rows = values.clean_fields(named, {name: values.reference_to(model) for name, model in CONTEXT.items()})
    return {name: row.pk for name, row in rows.items() if row}


def start(actor: Actor, given: Mapping[str, Any], streams: bool = False) -> Started:
    cleaners: dict[str, values.Cleaner] = {
        "task": lambda text: values.text(text, LONGEST_TASK),
        "context": _context,
        "conversationId": lambda value: value and values.row_id(value),
    }
    fields = values.clean_fields(given, cleaners, required=["task"])
    if not (task := fields["task"]):
        raise invalid("task", "Say what you want to know, or have done.")
    context, conversation_id = fields.get("context", {}), fields.get("conversationId") or new_id()
    scored = context.get("contact_id") if SCORE_REQUEST.fullmatch(task) else None
    if not _places.acquire(timeout=2):
        raise Busy("The agents are busy with other requests. Try again in a moment.")
    run = None
    try:
        run, messages = _open(actor, task, context, conversation_id)
        started = Started(run)
        arguments = (current_workspace(), streams, messages, scored)
        threading.Thread(target=started.work, args=arguments, daemon=True).start()
    except Exception:
        _places.release()
        if run:
            run.delete()
        raise
    return started


@transaction.atomic
def _open(
    actor: Actor, task: str, context: dict[str, UUID], conversation_id: UUID
) -> tuple[AgentRun, list[dict[str, Any]]]:
    lock_name("identities", shared=True)  # An erasure is then over before we remember, or finds this run.
    earlier = _remembered(actor, conversation_id)
    messages = [
        {"role": role, "content": text}
        for each in earlier
        for role, text in (("user", each.task), ("assistant", each.content))
    ]
    on_screen = "".join(f"\n(They have open: {name} {record_id})" for name, record_id in context.items())
    messages.append({"role": "user", "content": task + on_screen})
    run = AgentRun(conversation_id=conversation_id, caller=caller_of(actor), requested_by=actor.to_json(), task=task)
    run.record_ids = list({*context.values(), *(pk for each in earlier for pk in each.record_ids)})
    run.save()
    return run, messages


def _remembered(actor: Actor, conversation_id: UUID) -> list[AgentRun]:
    """Not what was said about someone who has withdrawn their consent since."""
    answered = runs_of(actor).filter(conversation_id=conversation_id, status__in=["completed", "pending_approval"])
    earlier = list(answered.exclude(content="").order_by("-id")[:REMEMBERED_RUNS])[::-1]
    withheld = withdrawn_among({pk for each in earlier for pk in each.record_ids})
    return [each for each in earlier if withheld.isdisjoint(each.record_ids)]


def outcome(run: AgentRun) -> dict[str, Any]:
    return {
        "runId": run.pk,
        "conversationId": run.conversation_id,
        "status": run.state,
        "result": {"content": run.content, "artifacts": run.artifacts},
        "approvalId": run.approval_id,
    }
