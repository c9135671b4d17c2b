from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.sync import files, services
from crm.sync.models import SyncConflict, SyncLink, SyncRun
from nukipa.core.actors import Role
from nukipa.core.api.schema import file_answer, refusal
from nukipa.core.api.views import ApiView, ReadViewSet


class SyncRunSerializer(serializers.ModelSerializer):
    mode = serializers.CharField(help_text="`first`, `on_demand`, `scheduled` or `changes`.")

    class Meta:
        model = SyncRun
        fields = ["id", "connection", "mode", "counts", "error", "import_id", "created_at", "finished_at"]


class SyncRunViewSet(ReadViewSet):
    queryset = SyncRun.objects.all()
    serializer_class = SyncRunSerializer
    read_role = write_role = Role.ADMIN
    filters = {"connection": "connection_id"}


class SyncConflictSerializer(serializers.ModelSerializer):
    provider = serializers.CharField(source="link.provider")
    contact = serializers.UUIDField(source="link.contact_id")

    class Meta:
        model = SyncConflict
        fields = ["id", "provider", "contact", "field", "ours", "theirs", "ours_changed_at", "theirs_changed_at"]


class SyncDecisionSerializer(serializers.Serializer):
    keep = serializers.ChoiceField(services.SIDES)


class SyncConflictViewSet(ReadViewSet):
    queryset = services.open_conflicts()
    serializer_class = SyncConflictSerializer
    read_role = write_role = Role.ADMIN

    @extend_schema(request=SyncDecisionSerializer, responses={204: None})
    @action(methods=["post"], detail=True)
    def resolve(self, request: Request, pk: UUID) -> Response:
        services.resolve_conflict(self.actor, pk, self.body.get("keep"))
        return Response(status=204)


class SyncParkedSerializer(serializers.ModelSerializer):
    class Meta:
        model = SyncLink
        fields = ["id", "provider", "contact", "remote_id", "problem"]


class SyncParkedViewSet(ReadViewSet):
    queryset = services.parked()
    serializer_class = SyncParkedSerializer
    read_role = write_role = Role.ADMIN
    filters = {"provider": "provider"}

    @extend_schema(request=None, responses={204: None})
    @action(methods=["post"], detail=True)
    def retry(self, request: Request, pk: UUID) -> Response:
        """Tries again, though the record has not changed."""
        services.retry(self.actor, pk)
        return Response(status=204)


class SyncFileView(ApiView):
    read_role = write_role = Role.ADMIN

    @extend_schema(responses=file_answer(["text/csv"]) | {409: refusal("The first sync has not been approved.")})
    def get(self, request: Request) -> HttpResponseBase:
        """The contacts that may be shared, as CSV. Answers 409 until the CSV connection's first sync is approved."""
        return files.file_out(self.actor)
