from collections.abc import Mapping
from shutil import copyfileobj
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from uuid import UUID

from django.core.files import File
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.imports import services
from crm.imports.downloads import rejected_rows_response
from crm.imports.models import Import, ImportRow, Outcome, Phase
from crm.imports.reading import MOST_BYTES
from crm.imports.running import PREVIEWED_PROBLEMS, file_warnings, problems_in
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.api.schema import file_answer
from nukipa.core.api.views import ReadViewSet
from nukipa.core.errors import invalid
from nukipa.core.jobs.api import QueuedSerializer
from nukipa.core.web.limits import FORM_OVERHEAD


class WholeBodyParser(parsers.BaseParser):
    media_type = "*/*"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        body = SpooledTemporaryFile(1_000_000)  # noqa: SIM115 - It lives as long as the request.
        copyfileobj(stream, body)
        return {"file": File(body, "upload")}


class ImportOptionsSerializer(serializers.Serializer):
    region = serializers.CharField(required=False, help_text="For phones with no country code.")
    encoding = serializers.CharField(required=False)
    date_order = serializers.CharField(required=False, help_text="`dmy` or `mdy`.")
    sheet = serializers.CharField(required=False)
    mapping = serializers.JSONField(required=False, help_text="Column number, from 0, to field.")
    clear_blanks = serializers.BooleanField(required=False)
    tags = serializers.ListField(child=serializers.CharField(), required=False)
    classify = serializers.BooleanField(required=False)
    enroll = serializers.BooleanField(required=False, help_text="Match the leads to sequences.")
    consents = serializers.ListField(child=serializers.CharField(), required=False, help_text="Types they granted.")
    consent_wording = serializers.CharField(required=False)


class UploadSerializer(ImportOptionsSerializer):
    file = serializers.FileField()
    dry_run = serializers.BooleanField(required=False, help_text="Only preview it, until `start/`.")


class QueuedImportSerializer(QueuedSerializer):
    id = serializers.UUIDField()


class ProblemSerializer(serializers.Serializer):
    row = serializers.IntegerField(allow_null=True)
    reason = serializers.CharField()


class ImportSerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text="`previewing`, `previewed`, a job's status, `undoing` or `undone`.")
    job_id = serializers.UUIDField(allow_null=True)
    created = serializers.IntegerField(default=0)
    updated = serializers.IntegerField(default=0)
    unchanged = serializers.IntegerField(default=0)
    rejected = ProblemSerializer(many=True, default=list, help_text="The first 50. `rows/` has all.")
    warnings = ProblemSerializer(many=True, default=list)

    class Meta:
        model = Import
        fields = [
            *("id", "file_name", "status", "job_id", "options", "reading", "preview", "counts", "undone"),
            *("created", "updated", "unchanged", "rejected", "warnings", "created_at"),
        ]

    def to_representation(self, instance: Import) -> dict[str, Any]:
        found = instance.preview or problems_in(first_problems(instance))
        counts = instance.preview.get("counts", instance.counts)
        return super().to_representation(instance) | {
            **{name: counts.get(name, 0) for name in ("created", "updated", "unchanged")},
            "rejected": found["rejected"],
            "warnings": file_warnings(instance.reading) + found["warnings"],
        }


def first_problems(source: Import) -> list[ImportRow]:
    rows = source.rows.order_by("number")
    rejected = rows.filter(outcome=Outcome.REJECTED)[: min(source.counts.get("rejected", 0), PREVIEWED_PROBLEMS)]
    return [*rejected, *rows.exclude(warnings=[])[: min(source.counts.get("with_warnings", 0), PREVIEWED_PROBLEMS)]]


class ImportRowSerializer(serializers.ModelSerializer):
    class Meta:
        model = ImportRow
        fields = ["number", "outcome", "contact_id", "reason", "warnings", "undo_remark"]


def _queued(source: Import) -> Response:
    return Response({"job_id": source.job_id, "id": source.pk}, status=202)


class ImportViewSet(ReadViewSet):
    queryset = Import.objects.select_related("job")
    serializer_class = ImportSerializer
    read_role = Role.REP
    most_body_bytes = MOST_BYTES + FORM_OVERHEAD

    def get_parsers(self) -> list[Any]:
        is_upload = self.action_map.get("post") == "create"
        return [parsers.MultiPartParser(), WholeBodyParser()] if is_upload else super().get_parsers()

    @extend_schema(request={"multipart/form-data": UploadSerializer}, responses={202: QueuedImportSerializer})
    def create(self, request: Request) -> Response:
        """Takes the file as the part `file`, or as the whole body with the options in the query."""
        given: dict[str, Any] = {**request.query_params.dict(), **dict(self.body.items())}
        if hasattr(request.data, "getlist"):
            given |= {name: many for name in ("tags", "consents") if len(many := request.data.getlist(name)) > 1}
        if not isinstance(file := given.get("file"), File):
            raise invalid("file", "Send a file, as this part of a multipart form or as the whole body.")
        is_dry = values.clean_field("dry_run", given.get("dry_run", False), values.flag)
        return _queued(
            services.upload(self.actor, file, file.name or "", given, Phase.PREVIEW if is_dry else Phase.IMPORT)
        )

    @extend_schema(request=ImportOptionsSerializer, responses={202: QueuedImportSerializer})
    def partial_update(self, request: Request, pk: UUID) -> Response:
        """Changes the options of an import that has not begun, and previews it again."""
        return _queued(services.change_options(self.actor, pk, self.body))

    def destroy(self, request: Request, pk: UUID) -> Response:
        services.discard(self.actor, pk)
        return Response(status=204)

    @extend_schema(request=None, responses={202: QueuedImportSerializer})
    @action(methods=["post"], detail=True)
    def start(self, request: Request, pk: UUID) -> Response:
        return _queued(services.start(self.actor, pk))

    @extend_schema(request=None, responses={202: QueuedImportSerializer})
    @action(methods=["post"], detail=True)
    def undo(self, request: Request, pk: UUID) -> Response:
        return _queued(services.undo(self.actor, pk))

    @extend_schema(responses=ImportRowSerializer(many=True))
    @action(detail=True, serializer_class=ImportRowSerializer, orderings=["number"], filters={"outcome": "outcome"})
    def rows(self, request: Request, pk: UUID) -> Response:
        """Every row's outcome. Filter by `outcome`."""
        return self.answer_page(self.filter_queryset(Import.objects.get(pk=pk).rows.all()))

    @extend_schema(responses=file_answer(["text/csv"]))
    @action(detail=True)
    def rejected(self, request: Request, pk: UUID) -> HttpResponseBase:
        """The rejected rows with their reasons, as a CSV file to mend and import."""
        return rejected_rows_response(self.get_object())
