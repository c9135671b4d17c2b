from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core import values
from nukipa.core.api.views import ReadViewSet
from nurture.conversations import call_queue, inbox
from nurture.conversations.models import CallEntry, Conversation, Timer
from nurture.sms.twilio import ring_for


class CallEntrySerializer(serializers.ModelSerializer):
    assignee = serializers.UUIDField(source="assignee_id", allow_null=True)
    claimed_by = serializers.CharField(source="claimer.name", allow_null=True)

    class Meta:
        model = CallEntry
        fields = [
            *("id", "contact", "priority", "status", "reason", "confidence", "last_inbound_at"),
            *("assignee", "claimed_by", "claimed_at", "outcome", "completed_at", "created_at"),
        ]


class CompletionSerializer(serializers.Serializer):
    outcome = serializers.CharField(help_text="`no_answer`, `voicemail`, `busy` and `callback` set a follow-up.")
    notes = serializers.CharField(required=False, allow_blank=True)
    call_back_at = serializers.DateTimeField(required=False)


class DialSerializer(serializers.Serializer):
    phone = serializers.CharField(help_text="The rep's own number, which rings first.")


class CallQueueViewSet(ReadViewSet):
    queryset = CallEntry.objects.all()
    serializer_class = CallEntrySerializer
    filters = {"status": "status", "contact": "contact_id", "assignee": "assignee_id"}
    orderings = ["-priority", "-id"]

    def get_queryset(self) -> Any:
        entries = call_queue.open_entries()
        return (
            entries
            if self.action == "list" and not self.request.query_params.get("status")
            else CallEntry.objects.all()
        )

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def claim(self, request: Request, pk: UUID) -> Response:
        return self.answer(call_queue.claim(self.actor, pk))

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def release(self, request: Request, pk: UUID) -> Response:
        return self.answer(call_queue.release(self.actor, pk))

    @extend_schema(request=DialSerializer)
    @action(methods=["post"], detail=True, calls_outside=True)
    def dial(self, request: Request, pk: UUID) -> Response:
        """Claims the entry, and has Twilio ring the rep and then the lead."""
        return self.answer(ring_for(self.actor, pk, self.body.get("phone")))

    @extend_schema(request=CompletionSerializer)
    @action(methods=["post"], detail=True)
    def complete(self, request: Request, pk: UUID) -> Response:
        return self.answer(call_queue.complete(self.actor, pk, self.body))


class ConversationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Conversation
        fields = [
            "contact",
            "last_inbound_at",
            "last_text",
            "awaiting_since",
            "hold_reason",
            "said_no",
            "our_number",
            "pivots",
        ]


class OptOutDecisionSerializer(serializers.Serializer):
    opt_out = serializers.BooleanField()


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("all", bool)]))
class InboxViewSet(ReadViewSet):
    queryset = Conversation.objects.all()
    serializer_class = ConversationSerializer
    lookup_field = "contact_id"
    orderings = ["-last_inbound_at", "last_inbound_at"]

    def filter_queryset(self, queryset: Any) -> Any:
        wants_all = values.clean_field("all", self.request.query_params.get("all", ""), values.flag)
        if self.action != "list":
            return queryset
        return inbox.replied() if wants_all else inbox.waiting()

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def done(self, request: Request, contact_id: UUID) -> Response:
        return self.answer(inbox.mark_done(self.actor, contact_id))

    @extend_schema(request=OptOutDecisionSerializer)
    @action(methods=["post"], detail=True)
    def decide(self, request: Request, contact_id: UUID) -> Response:
        """Settles a reply that may be an opt-out."""
        is_opt_out = values.clean_field("opt_out", self.body.get("opt_out"), values.boolean)
        return self.answer(inbox.decide(self.actor, contact_id, is_opt_out))


class TimerSerializer(serializers.ModelSerializer):
    class Meta:
        model = Timer
        fields = ["id", "contact", "kind", "due_at", "executed_at", "cancelled_at"]


class TimerViewSet(ReadViewSet):
    queryset = Timer.objects.all()
    serializer_class = TimerSerializer
    filters = {"contact": "contact_id", "kind": "kind"}
