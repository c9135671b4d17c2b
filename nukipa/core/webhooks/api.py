from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet, ReadViewSet
from nukipa.core.webhooks import services
from nukipa.core.webhooks.catalogue import EVENTS
from nukipa.core.webhooks.models import Delivery, Endpoint


class WebhookSerializer(serializers.ModelSerializer):
    events = serializers.ListField(
        child=serializers.ChoiceField(list(EVENTS)), required=False, help_text="By default, all of them."
    )

    class Meta:
        model = Endpoint
        fields = ["id", *services.CLEANERS, "problem", "failing_since", "created_at"]
        read_only_fields = ["problem", "failing_since"]


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(help_text="Shown only in this answer.")

    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class WebhookAttemptSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    status_code = serializers.IntegerField(allow_null=True)
    error = serializers.CharField()
    milliseconds = serializers.IntegerField()


class WebhookDeliverySerializer(serializers.ModelSerializer):
    webhook = serializers.UUIDField(source="endpoint_id")
    message_id = serializers.CharField(help_text="The `webhook-id` header.")
    status = serializers.CharField(help_text="`pending`, `delivered` or `failed`.")
    payload = serializers.DictField()
    attempts = WebhookAttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = [
            *("id", "webhook", "message_id", "event", "contact_id", "payload"),
            *("status", "attempts", "due_at", "created_at"),
        ]


class WebhooksResentSerializer(serializers.Serializer):
    queued = serializers.IntegerField()


def _with_secret(endpoint: Endpoint, secret: str, status: int = 200) -> Response:
    return Response({**WebhookSerializer(endpoint).data, "secret": secret}, status=status)


class WebhookViewSet(CrudViewSet):
    queryset = Endpoint.objects.all()
    serializer_class = WebhookSerializer
    read_role = write_role = Role.ADMIN
    update_with = staticmethod(services.update_endpoint)
    delete_with = staticmethod(services.delete_endpoint)

    @extend_schema(responses={201: WebhookWithSecretSerializer})
    def create(self, request: Request) -> Response:
        return _with_secret(*services.create_endpoint(self.actor, self.body), status=201)

    @extend_schema(request=None, responses=WebhookWithSecretSerializer)
    @action(methods=["post"], detail=True, url_path="rotate-secret")
    def rotate_secret(self, request: Request, pk: UUID) -> Response:
        """The former secret signs too for 24 hours."""
        return _with_secret(*services.rotate_secret(self.actor, pk))

    @extend_schema(request=None, responses=WebhookDeliverySerializer)
    @action(methods=["post"], detail=True, calls_outside=True)
    def test(self, request: Request, pk: UUID) -> Response:
        """Sends a `webhook.ping` and waits for the answer."""
        return Response(WebhookDeliverySerializer(services.ping(self.actor, pk)).data)

    @extend_schema(request=None, responses={202: WebhooksResentSerializer})
    @action(methods=["post"], detail=True, url_path="resend-failed")
    def resend_failed(self, request: Request, pk: UUID) -> Response:
        return Response({"queued": services.resend_failed(self.actor, pk)}, status=202)


class WebhookDeliveryViewSet(ReadViewSet):
    queryset = Delivery.objects.all()
    serializer_class = WebhookDeliverySerializer
    read_role = write_role = Role.ADMIN
    filters = {"webhook": "endpoint_id", "contact": "contact_id", "event": "event", "status": "status"}

    @extend_schema(request=None, responses={202: WebhookDeliverySerializer})
    @action(methods=["post"], detail=True)
    def resend(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.resend(self.actor, pk), status=202)
