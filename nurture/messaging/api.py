from collections.abc import Mapping
from typing import IO, Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView, ReadViewSet
from nukipa.core.errors import invalid
from nurture.messaging import sandbox, services
from nurture.messaging.email.inbound import LARGEST_MAIL, take_mail
from nurture.messaging.models import Channel, Message

WRITTEN = ["contact", "channel", "subject", "body", "media_urls"]
KEPT = [
    *("direction", "origin", "status", "reason", "send_key", "sequence", "enrollment", "attempt", "due_at"),
    *("awaits_release", "is_sandbox", "provider", "our_address", "their_address", "external_id"),
    *("sent_at", "delivered_at", "replied_at", "bounced_at"),
]


class MessageSerializer(serializers.ModelSerializer):
    step = serializers.IntegerField(source="step.number", read_only=True, allow_null=True, help_text="From 1.")
    media_urls = serializers.ListField(child=serializers.CharField(), required=False)

    class Meta:
        model = Message
        fields = ["id", *WRITTEN, *KEPT, "step", "created_at"]
        read_only_fields = KEPT


class ReleaseSerializer(serializers.Serializer):
    channel = serializers.ChoiceField(Channel.choices, write_only=True)
    released = serializers.IntegerField(read_only=True)


class MessageViewSet(ReadViewSet):
    queryset = Message.objects.select_related("step")
    serializer_class = MessageSerializer
    filters = {name: name for name in ("status", "channel", "direction")} | {
        name: f"{name}_id" for name in ("contact", "sequence", "enrollment")
    }

    def create(self, request: Request) -> Response:
        """A message that the gate refuses is still created, with the status `blocked` and the reason."""
        return self.answer(services.write_message(self.actor, self.body), status=201)

    @extend_schema(request=None, responses={201: MessageSerializer})
    @action(methods=["post"], detail=True)
    def resend(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.resend(self.actor, pk), status=201)

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def dismiss(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.dismiss(self.actor, pk))

    @action(methods=["post"], detail=False, serializer_class=ReleaseSerializer, write_role=Role.ADMIN)
    def release(self, request: Request) -> Response:
        """Lets out the messages that came due while this channel had no provider."""
        return Response({"released": services.release(self.actor, self.body.get("channel"))})


class SandboxAnswerSerializer(serializers.Serializer):
    channel = serializers.ChoiceField(Channel.choices)
    body = serializers.CharField()


class SandboxAnswerView(ApiView):
    @extend_schema(request=SandboxAnswerSerializer, responses={204: None})
    def post(self, request: Request, pk: UUID) -> Response:
        """Answers as a test contact."""
        sandbox.answer_as_lead(self.actor, pk, self.body.get("channel"), self.body.get("body"))
        return Response(status=204)


class RawMailParser(parsers.BaseParser):
    media_type = "*/*"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        return {"raw": stream.read()}


class InboundEmailSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="reply, auto_reply, hard_bounce, soft_bounce, complaint or other.")
    recipient = serializers.CharField(allow_null=True)
    text = serializers.CharField()
    contact = serializers.UUIDField(allow_null=True)


class InboundEmailView(ApiView):
    parser_classes = [RawMailParser]
    most_body_bytes = LARGEST_MAIL

    @extend_schema(request={"message/rfc822": bytes}, responses=InboundEmailSerializer)
    def post(self, request: Request) -> Response:
        if not (raw := self.body.get("raw")):
            raise invalid("body", "Send the whole email, as message/rfc822.")
        mail, contact = take_mail(raw)
        return Response(
            {"kind": mail.kind, "recipient": mail.recipient, "text": mail.text, "contact": contact and contact.pk}
        )
