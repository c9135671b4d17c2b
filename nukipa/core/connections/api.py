from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet
from nukipa.core.approvals.api import awaiting
from nukipa.core.approvals.models import Approval
from nukipa.core.connections import services
from nukipa.core.connections.models import Connection
from nukipa.core.connections.polling import request_poll
from nukipa.core.jobs.api import queued


class ConnectionSerializer(serializers.ModelSerializer):
    credentials = serializers.DictField(write_only=True, required=False)
    config = serializers.DictField(required=False)
    webhook_url = serializers.CharField(read_only=True, allow_null=True, help_text="Null if it sends no webhooks.")

    class Meta:
        model = Connection
        fields = ["id", "provider", "credentials", "config", "webhook_url", "problem", "created_at"]


class ConnectionTestSerializer(serializers.Serializer):
    ok = serializers.BooleanField()
    detail = serializers.CharField()


class SyncStartedSerializer(serializers.Serializer):
    job_id = serializers.UUIDField(required=False)
    approval_id = serializers.UUIDField(required=False, help_text="In place of `job_id`, for a first sync.")


class ConnectionViewSet(CrudViewSet):
    queryset = Connection.objects.all()
    serializer_class = ConnectionSerializer
    read_role = write_role = Role.ADMIN
    create_with = staticmethod(services.create_connection)
    update_with = staticmethod(services.update_connection)
    delete_with = staticmethod(services.delete_connection)

    @extend_schema(request=None, responses=ConnectionTestSerializer)
    @action(methods=["post"], detail=True, calls_outside=True)
    def test(self, request: Request, pk: UUID) -> Response:
        works, detail = services.check_connection(self.actor, self.get_object())
        return Response({"ok": works, "detail": detail})

    @extend_schema(request=None, responses={202: SyncStartedSerializer})
    @action(methods=["post"], detail=True)
    def sync(self, request: Request, pk: UUID) -> Response:
        """Fetches what is new now, without waiting for the next poll. A CRM's first sync awaits approval."""
        started = request_poll(self.actor, self.get_object())
        return awaiting(started) if isinstance(started, Approval) else queued(started)
