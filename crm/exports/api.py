from uuid import UUID

from django.conf import settings
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.contacts import search
from crm.exports import services
from crm.exports.models import Export
from crm.exports.writers import FORMATS
from nukipa.core.actors import Role
from nukipa.core.api.schema import file_answer, refusal
from nukipa.core.api.views import ReadViewSet
from nukipa.core.approvals.api import AwaitingSerializer, awaiting
from nukipa.core.files.services import download

DOWNLOAD = file_answer(each.content_type for each in FORMATS.values()) | {
    (200, "application/json"): {"type": "array", "items": {"$ref": "#/components/schemas/Contact"}},
    410: refusal("The file is not written yet, or has expired."),
}


class ExportRequestSerializer(serializers.Serializer):
    format = serializers.ChoiceField(list(FORMATS), default="csv")
    filters = serializers.DictField(required=False, help_text="The filters of `contacts/`.")


class AwaitingExportSerializer(AwaitingSerializer):
    id = serializers.UUIDField()


class ExportSerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text="`pending_approval`, `rejected`, a job's status, or `expired`.")
    count = serializers.IntegerField(source="approval.count")
    approval_id = serializers.UUIDField()
    job_id = serializers.UUIDField(source="approval.job_id", allow_null=True)
    expires_at = serializers.DateTimeField(source="file.expires_at", allow_null=True)
    download_url = serializers.SerializerMethodField()

    class Meta:
        model = Export
        fields = [
            "id",
            "format",
            "status",
            "count",
            "approval_id",
            "job_id",
            "download_url",
            "expires_at",
            "created_at",
        ]

    def get_download_url(self, export: Export) -> str | None:
        return f"{settings.BASE_URL}/api/v1/exports/{export.pk}/download/" if export.is_ready else None


class ExportViewSet(ReadViewSet):
    queryset = Export.objects.select_related("approval__job", "file")
    serializer_class = ExportSerializer
    read_role = Role.REP

    @extend_schema(request=ExportRequestSerializer, responses={202: AwaitingExportSerializer})
    def create(self, request: Request) -> Response:
        filters = search.filters_in(request.query_params) | search.filters_from_json(self.body.get("filters"))
        export = services.request_export(self.actor, self.body.get("format", "csv"), filters)
        return awaiting(export.approval, id=export.pk)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def download(self, request: Request, pk: UUID) -> HttpResponseBase:
        """Answers 410 before the file is written, and from 24 hours after."""
        return download(services.file_to_download(self.actor, pk))
