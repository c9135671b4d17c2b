from collections.abc import Iterator
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from agents.team import runs
from agents.team.models import RunStatus
from agents.team.streams import event_stream
from classify.llm import usage
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.api import idempotency
from nukipa.core.api.views import ApiView


class AgentView(ApiView):
    """Anyone may ask. Each tool checks the caller's role."""

    write_role = Role.VIEWER
    calls_outside = True

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # A client may accept only a stream.

    @property
    def may_stream(self) -> bool:
        """An answer that is to be given again must be whole."""
        return idempotency.HEADER not in self.request.headers


class RunRequestSerializer(serializers.Serializer):
    task = serializers.CharField(max_length=runs.LONGEST_TASK)
    context = serializers.DictField(required=False, help_text="`contactId`, `dealId`, `accountId`.")  # type: ignore[assignment]
    conversationId = serializers.UUIDField(required=False, help_text="From an earlier answer.")
    stream = serializers.BooleanField(required=False, help_text="Events `tool` and `text`, and `done` with the answer.")


class ArtifactSerializer(serializers.Serializer):
    agent = serializers.CharField()
    tool = serializers.CharField()
    data = serializers.DictField(help_text="What the tool returned.")  # type: ignore[assignment]


class RunResultSerializer(serializers.Serializer):
    content = serializers.CharField()
    artifacts = ArtifactSerializer(many=True)


class RunSerializer(serializers.Serializer):
    runId = serializers.UUIDField()
    conversationId = serializers.UUIDField()
    status = serializers.CharField(help_text=", ".join(RunStatus.values))
    result = RunResultSerializer()
    approvalId = serializers.UUIDField(allow_null=True)


class RunEventSerializer(serializers.Serializer):
    event = serializers.CharField(help_text="`tool`, `text`, and last `done`, whose data is the run.")
    data = serializers.CharField(help_text="JSON.")  # type: ignore[assignment]


class RunsView(AgentView):
    @extend_schema(
        request=RunRequestSerializer,
        responses={(200, "application/json"): RunSerializer, (200, "text/event-stream"): RunEventSerializer},
        operation_id="agent_runs_create",
    )
    def post(self, request: Request) -> Any:
        streams = values.clean_field("stream", self.body.get("stream", False), values.boolean) and self.may_stream
        started = runs.start(self.actor, self.body, streams)

        def events() -> Iterator[tuple[str, Any]]:
            yield from started.events()
            yield "done", runs.outcome(started.run)

        return event_stream(events()) if streams else Response(runs.outcome(started.finished()))


class RunView(AgentView):
    @extend_schema(responses=RunSerializer, operation_id="agent_runs_retrieve")
    def get(self, request: Request, run_id: UUID) -> Response:
        """One of this key's own runs."""
        return Response(runs.outcome(runs.runs_of(self.actor).get(pk=run_id)))


class MonthOfAiUseSerializer(serializers.Serializer):
    month = serializers.DateField()
    purpose = serializers.CharField()
    calls = serializers.IntegerField()
    input_tokens = serializers.IntegerField()
    output_tokens = serializers.IntegerField()


class AiUseSerializer(serializers.Serializer):
    cap = serializers.IntegerField(help_text="0 means none.")
    this_month = serializers.IntegerField()
    months = MonthOfAiUseSerializer(many=True)


class UsageView(ApiView):
    read_role = Role.ADMIN

    @extend_schema(responses=AiUseSerializer)
    def get(self, request: Request) -> Response:
        """Tokens by month and purpose, and the cap."""
        return Response(usage.summary())
