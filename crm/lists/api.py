from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from crm.lists import bulk, saved
from crm.lists.models import SavedView
from nukipa.core.api.views import ApiView, CrudViewSet
from nukipa.core.jobs.api import QueuedSerializer


class SavedViewSerializer(serializers.ModelSerializer):
    url = serializers.CharField(source="get_absolute_url", read_only=True)

    class Meta:
        model = SavedView
        fields = ["id", *saved.CLEANERS, "url", "created_at"]


class SavedViewViewSet(CrudViewSet):
    """A member's private views are not shown."""

    queryset = SavedView.objects.all()
    serializer_class = SavedViewSerializer
    create_with = staticmethod(saved.create_view)
    update_with = staticmethod(saved.update_view)
    delete_with = staticmethod(saved.delete_view)

    def filter_queryset(self, queryset: Any) -> Any:
        return saved.visible_to(self.actor)


class BulkActionSerializer(serializers.Serializer):
    action = serializers.CharField(help_text="assign, tag, untag, stage, status, enroll or classify.")
    value = serializers.JSONField(required=False, help_text="The user's id, tags, stage, status or sequence's id.")
    ids = serializers.ListField(child=serializers.UUIDField(), required=False, max_length=bulk.MOST_IDS)
    filters = serializers.DictField(required=False, help_text="In place of `ids`: the filters of `contacts/`.")


class BulkActionView(ApiView):
    @extend_schema(request=BulkActionSerializer, responses={202: QueuedSerializer})
    def post(self, request: Request) -> Response:
        """The job's result counts `changed` and `skipped`."""
        return Response({"job_id": bulk.request_action(self.actor, self.body).pk}, status=202)
