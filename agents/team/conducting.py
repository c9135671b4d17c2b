"""Works through one run: model turns and tool calls, until there is an answer or a limit is met."""

import re
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from agents.team.models import AgentRun, RunStatus
from agents.team.roster import CLARA, SPECIALISTS, Agent
from agents.tools import ToolError, on_behalf_of, tools
from agents.tools.shapes import survivors, withdrawn_among
from classify.llm.access import HOW_TO_ADD_A_KEY, ai_access
from classify.llm.prompt import fenced
from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.jobs.run import JobFailed, TryAgain
from nukipa.core.keys.models import ApiKey
from nukipa.core.tenancy.bulk import to_json
from nukipa.core.tenancy.scope import forget, lock_name
from nukipa.core.workspaces.members import active_members

MOST_TURNS = 16
MOST_CALLS = 40
MOST_TOKENS = 200_000
MOST_SECONDS = 120
# More than this is a bulk change, however it is split up.
MOST_RECORDS_CHANGED = 2
LONGEST_RESULT = 40_000
AN_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
TASK_SCHEMA = {"type": "object", "properties": {"task": {"type": "string"}}, "required": ["task"]}

Listener = Callable[[str, dict[str, Any]], None]


class Ended(Exception):
    def __init__(self, status: RunStatus, content: str) -> None:
        self.status, self.content = status, content


def _sendable(use: dict[str, Any]) -> dict[str, Any]:
    """The model is sent its own calls again, and must get to read why an unsound one was refused."""
    try:
        values.check_json(use["input"])
    except ValidationError:
        return use | {"input": {}}
    return use if isinstance(use["input"], dict) else use | {"input": {}}


def _still_has_access(caller: Actor) -> bool:
    if caller.key_id:
        return ApiKey.objects.filter(pk=caller.key_id, revoked_at=None).exists()
    forget("members")
    roles = (each.role for each in active_members() if each.user_id == caller.user_id)
    return any(replace(caller, role=role).has_role(caller.role) for role in roles)


class Conductor:
    def __init__(self, run: AgentRun, listener: Listener, streams: bool) -> None:
        self._run, self._caller, self._tell, self._streams = run, run.asker, listener, streams
        self._deadline = time.monotonic() + MOST_SECONDS
        self._turns = 0
        self._changed: set[str] = set()

    def conduct(self, messages: list[dict[str, Any]]) -> None:
        self._finish(lambda: self._converse(CLARA, messages))

    def look_up_score(self, contact_id: UUID) -> None:
        """Needs no model."""

        def answer() -> str:
            found = self._use(SPECIALISTS[0], "calculate_lead_score", {"contact_id": str(contact_id)})
            parts = ", ".join(f"{name} {points}" for name, points in found["breakdown"].items())
            return f"The score is {found['score']} ({found['tier']}): {parts}."

        self._finish(answer)

    def _finish(self, work: Callable[[], str]) -> None:
        run = self._run
        try:
            run.status, run.content = RunStatus.COMPLETED.value, work()
        except Ended as end:
            run.status, run.content = end.status.value, end.content
        except (JobFailed, TryAgain, ToolError) as error:
            run.status, run.content = RunStatus.ERROR.value, str(error)
        if not self._save():
            told = AgentRun.objects.filter(pk=run.pk).values_list("content", flat=True).first()
            run.status, run.content, run.calls = RunStatus.ERROR.value, told or "The run was stopped.", []

    def _converse(self, agent: Agent, messages: list[dict[str, Any]]) -> str:
        from agents.team.model_calls import take_turn

        if (access := ai_access()) is None:
            raise JobFailed(HOW_TO_ADD_A_KEY)
        on_text = (lambda text: self._tell("text", {"text": text})) if self._streams and agent is CLARA else None
        request = {"system": agent.instructions(self._caller), "tools": self._offered(agent), "messages": messages}
        while True:
            self._turns += 1
            self._check_limits()
            turn = take_turn(access, "agents", min(self._deadline - time.monotonic(), 60), on_text, **request)
            self._run.tokens += min(turn.tokens, MOST_TOKENS)
            if not turn.tool_uses:
                return turn.text
            said = [{"type": "text", "text": turn.text}] if turn.text.strip() else []
            messages.append({"role": "assistant", "content": said + list(map(_sendable, turn.tool_uses))})
            messages.append({"role": "user", "content": [self._answer(agent, use) for use in turn.tool_uses]})

    def _check_limits(self) -> None:
        limits = {
            f"{MOST_TURNS} steps": self._turns > MOST_TURNS,
            f"{MOST_CALLS} tool calls": len(self._run.calls) >= MOST_CALLS,
            f"{MOST_TOKENS:,} tokens": self._run.tokens >= MOST_TOKENS,
            f"{MOST_SECONDS} seconds": time.monotonic() >= self._deadline,
        }
        if met := next((name for name, is_met in limits.items() if is_met), None):
            raise Ended(RunStatus.ERROR, f"The run reached its limit of {met}. Ask for less at a time.")
        if not self._save():
            raise Ended(RunStatus.ERROR, "")
        if not _still_has_access(self._caller):
            raise Ended(RunStatus.ERROR, "Whoever asked no longer has the access that the run began with.")
        # Each turn sends all that came before it again.
        if withdrawn_among(self._run.record_ids, since=self._run.created_at):
            self._run.calls = []
            raise Ended(RunStatus.ERROR, "A lead in this run has just withdrawn consent to data_processing. Ask again.")

    def _offered(self, agent: Agent) -> list[dict[str, Any]]:
        own = [tools[name] for name in agent.tools if self._caller.has_role(tools[name].role)]
        offered = [{"name": each.name, "description": each.description, "input_schema": each.schema} for each in own]
        return offered + [
            {
                "name": each.handle,
                "description": f"Hands {each.name} a task about {each.field}.",
                "input_schema": TASK_SCHEMA,
            }
            for each in (SPECIALISTS if agent is CLARA else ())
        ]

    def _answer(self, agent: Agent, use: dict[str, Any]) -> dict[str, Any]:
        self._check_limits()
        block = {"type": "tool_result", "tool_use_id": use["id"]}
        try:
            result = self._use(agent, use["name"], use["input"])
        except ToolError as error:
            return block | {"is_error": True, "content": fenced("untrusted_crm_data", {"error": str(error)})}
        if len(to_json(result)) > LONGEST_RESULT:
            return block | {"is_error": True, "content": "The result is too large. Call again with a lower limit."}
        return block | {"content": fenced("untrusted_crm_data", result)}

    def _use(self, agent: Agent, name: str, given: Any) -> dict[str, Any]:
        call: dict[str, Any] = {"agent": agent.name, "tool": name, "input": to_json(given)[:1000]}
        self._run.calls.append(call)
        self._tell("tool", call)
        try:
            specialist = next((each for each in SPECIALISTS if each.handle == name and agent is CLARA), None)
            if specialist:
                return self._hand_over(specialist, given)
            call["data"] = result = self._call(agent, name, given)
        except ToolError as error:
            call["error"] = str(error)
            raise
        finally:
            seen = map(UUID, AN_ID.findall(to_json([call.get("data"), call.get("error")])))
            self._run.record_ids = list({*self._run.record_ids, *seen})
        if "approval_id" in result:
            self._run.approval_id = UUID(result["approval_id"])
            raise Ended(
                RunStatus.PENDING_APPROVAL, f"{result['summary']}. This waits for [an admin's approval](/approvals/)."
            )
        return result

    def _hand_over(self, specialist: Agent, given: Any) -> dict[str, Any]:
        task = given.get("task") if isinstance(given, dict) else None
        if not (isinstance(task, str) and (task := values.storable(task).strip())):
            raise ToolError("Give the task as text, in `task`.")
        return {"answer": self._converse(specialist, [{"role": "user", "content": task}])}

    def _call(self, agent: Agent, name: str, given: Any) -> dict[str, Any]:
        if name not in agent.tools:
            raise ToolError(f"{agent.name} has no such tool. Use one of those offered.")
        tool = tools[name]
        is_change = not tool.is_read_only and name != "request_crm_approval" and isinstance(given, dict)
        target = str(given.get("contact_id") or given.get("deal_id") or len(self._run.calls)) if is_change else ""
        if is_change and len(self._changed | {target}) > MOST_RECORDS_CHANGED:
            raise ToolError("Changing this many records is a bulk change. Ask for it with request_crm_approval.")
        result = tool.call(on_behalf_of(self._caller, agent.name), given)
        self._changed |= {target} if is_change else set()
        return result

    @transaction.atomic
    def _save(self) -> bool:
        """False if the run has been cancelled, or someone in it has been erased meanwhile."""
        run = self._run
        lock_name("identities", shared=True)  # An erasure then sees these ids, or we see the erasure.
        row = AgentRun.objects.filter(pk=run.pk, status=RunStatus.RUNNING)
        shown = set(survivors(run.record_ids).values())
        if Contact.objects.filter(pk__any=shown, erased_at__gte=run.created_at).exists():
            row.delete()
        names = ("status", "content", "calls", "record_ids", "approval_id", "tokens")
        return bool(row.update(**{name: getattr(run, name) for name in names}))
