from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers

from crm.tasks import services
from crm.tasks.models import Task
from nukipa.core import values
from nukipa.core.api.views import CrudViewSet


class TaskSerializer(serializers.ModelSerializer):
    owner_user_id = serializers.UUIDField(allow_null=True, required=False)
    done = serializers.BooleanField(required=False)

    class Meta:
        model = Task
        fields = ["id", "contact", *services.CLEANERS, "link", "done_at", "created_at"]
        read_only_fields = ["link"]


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("done", bool)]))
class TaskViewSet(CrudViewSet):
    queryset = Task.objects.all()
    serializer_class = TaskSerializer
    filters = {"contact": "contact_id", "owner": "owner_user_id"}
    orderings = ["-id", "id", "due_at", "-due_at"]
    create_with = staticmethod(services.create_task)
    update_with = staticmethod(services.update_task)
    delete_with = staticmethod(services.delete_task)

    def filter_queryset(self, queryset: Any) -> Any:
        if done := self.request.query_params.get("done"):
            queryset = queryset.filter(done_at__isnull=not values.clean_field("done", done, values.flag))
        return super().filter_queryset(queryset)
