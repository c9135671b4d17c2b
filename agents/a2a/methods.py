"""A run is a task, and a conversation is a context."""

from collections.abc import Callable, Iterator
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from django.db.models import Q
from django.utils import timezone

from agents.team import runs
from agents.team.models import ABANDONED_AFTER, CANCELLED, AgentRun, RunStatus
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.errors import invalid
from nukipa.core.ids import parse_id
from nukipa.core.paging import page_of

Json = dict[str, Any]
STATES = {
    "running": "TASK_STATE_WORKING",
    "completed": "TASK_STATE_COMPLETED",
    "pending_approval": "TASK_STATE_INPUT_REQUIRED",
    "error": "TASK_STATE_FAILED",
}


class RpcError(Exception):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def _data(run: AgentRun) -> Json:
    """From the tools' results alone, and never from the model's words."""
    found = [each["data"] for each in run.artifacts if each["tool"] == "calculate_lead_score"]
    scores = list({each["contact_id"]: each for each in found}.values())
    about = {"runId": run.pk, "conversationId": run.conversation_id, "status": run.state, "approvalId": run.approval_id}
    return (scores[0] if len(scores) == 1 else {}) | about | {"artifacts": run.artifacts}


def _task(run: AgentRun) -> Json:
    is_cancelled = (run.status, run.content) == (RunStatus.ERROR, CANCELLED)
    status: Json = {"state": "TASK_STATE_CANCELED" if is_cancelled else STATES[run.state]}
    task = {"id": run.pk, "contextId": run.conversation_id, "status": status}
    if run.state != RunStatus.RUNNING:
        status["message"] = {"messageId": run.pk, "role": "ROLE_AGENT", "parts": [{"text": run.content}]}
    if run.state in (RunStatus.COMPLETED, RunStatus.PENDING_APPROVAL):
        task["artifacts"] = [{"artifactId": "answer", "parts": [{"text": run.content}, {"data": _data(run)}]}]
    return task


def run(actor: Actor, params: Json) -> Json:
    finished = runs.start(actor, params).finished()
    if finished.status == RunStatus.ERROR:
        raise RpcError(-32000, finished.content)
    return {"content": finished.content, "data": _data(finished)}


def _conversation_named(name: Any) -> UUID:
    return parse_id(name) or uuid5(NAMESPACE_URL, str(name))


def _in_state(state: Any) -> Q:
    """What `_task` would say, as a condition."""
    cancelled, running = Q(status=RunStatus.ERROR, content=CANCELLED), Q(status=RunStatus.RUNNING)
    abandoned = running & Q(created_at__lt=timezone.now() - ABANDONED_AFTER)
    conditions = {name: Q(status=status) for status, name in STATES.items()} | {
        "TASK_STATE_CANCELED": cancelled,
        "TASK_STATE_WORKING": running & ~abandoned,
        "TASK_STATE_FAILED": Q(status=RunStatus.ERROR) & ~cancelled | abandoned,
        "TASK_STATE_UNSPECIFIED": Q(),
    }
    return conditions.get(str(state), Q(pk__in=[]))


def _start(actor: Actor, params: Json) -> runs.Started:
    message = values.clean_field("message", params.get("message"), values.json_object)
    parts = values.clean_field("parts", message.get("parts"), lambda parts: values.clean_rows(parts, dict, "Part", 20))
    if any("raw" in part or "url" in part for part in parts):
        raise RpcError(-32005, "Only text and data parts are understood.")
    context: Json = {}
    for each in (params.get("metadata"), message.get("metadata"), *(part.get("data") for part in parts)):
        context |= each if isinstance(each, dict) else {}
    if not (texts := [part["text"] for part in parts if isinstance(part.get("text"), str)]):
        raise invalid("parts", "One must have text.")
    named = message.get("contextId")
    conversation_id = named and _conversation_named(named)
    if message.get("taskId"):
        conversation_id = _find(actor, {"id": message["taskId"]}).conversation_id
    return runs.start(actor, {"task": "\n".join(texts), "context": context, "conversationId": conversation_id})


def _find(actor: Actor, params: Json) -> AgentRun:
    if found := runs.runs_of(actor).filter(pk__in=[parse_id(params.get("id"))]).first():
        return found
    raise RpcError(-32001, "This key has no task with that id.")


def _submitted(run: AgentRun) -> Json:
    return {"task": {"id": run.pk, "contextId": run.conversation_id, "status": {"state": STATES["running"]}}}


def send_message(actor: Actor, params: Json) -> Json:
    configuration = values.clean_field("configuration", params.get("configuration"), values.json_object)
    started = _start(actor, params)
    return _submitted(started.run) if configuration.get("returnImmediately") else {"task": _task(started.finished())}


def send_streaming_message(actor: Actor, params: Json) -> Iterator[Json]:
    started = _start(actor, params)
    ids = {"taskId": started.run.pk, "contextId": started.run.conversation_id}

    def updates() -> Iterator[Json]:
        yield _submitted(started.run)
        for _, call in started.events():
            working = {
                "status": {"state": STATES["running"]},
                "metadata": {"agent": call["agent"], "tool": call["tool"]},
            }
            yield {"statusUpdate": ids | working}
        task = _task(started.run)
        yield from (
            {"artifactUpdate": ids | {"artifact": each, "lastChunk": True}} for each in task.get("artifacts", ())
        )
        yield {"statusUpdate": ids | {"status": task["status"]}}

    return updates()


def list_tasks(actor: Actor, params: Json) -> Json:
    size = values.clean_field("pageSize", params.get("pageSize", 50), lambda size: values.integer(size, 1, 100))
    found = runs.runs_of(actor)
    if params.get("contextId"):
        found = found.filter(conversation_id=_conversation_named(params["contextId"]))
    if params.get("status"):
        found = found.filter(_in_state(params["status"]))
    page = page_of(found, cursor=values.clean_field("pageToken", params.get("pageToken"), values.line), size=size)
    tasks: list[Json] = [
        _task(each) | ({} if params.get("includeArtifacts") else {"artifacts": []}) for each in page.rows
    ]
    return {"tasks": tasks, "nextPageToken": page.next or "", "pageSize": size, "totalSize": found.count()}


def cancel_task(actor: Actor, params: Json) -> Json:
    running = AgentRun.objects.filter(pk=_find(actor, params).pk, status=RunStatus.RUNNING)
    if not running.update(status=RunStatus.ERROR, content=CANCELLED):
        raise RpcError(-32002, "The task has ended.")
    return _task(_find(actor, params))


METHODS: dict[str, Callable[[Actor, Json], Json | Iterator[Json]]] = {
    "run": run,
    "SendMessage": send_message,
    "SendStreamingMessage": send_streaming_message,
    "GetTask": lambda actor, params: _task(_find(actor, params)),
    "ListTasks": list_tasks,
    "CancelTask": cancel_task,
}


def refusal_of(method: str) -> RpcError:
    if "PushNotificationConfig" in method:
        return RpcError(-32003, "Push notifications are not offered.")
    if method in ("SubscribeToTask", "GetExtendedAgentCard"):
        return RpcError(-32004, f"{method} is not offered.")
    return RpcError(-32601, f"The methods are: {', '.join(METHODS)}.")
