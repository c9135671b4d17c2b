from typing import Any
from uuid import UUID

from django.db.models import Q
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.api.views import ReadViewSet
from nukipa.core.approvals import services
from nukipa.core.approvals.models import Approval, Decision


class AwaitingSerializer(serializers.Serializer):
    approval_id = serializers.UUIDField()


def awaiting(approval: Approval, **more: Any) -> Response:
    return Response({"approval_id": approval.pk, **more}, status=202)


class ActorSerializer(serializers.Serializer):
    kind = serializers.CharField()
    user_id = serializers.UUIDField(allow_null=True)
    name = serializers.CharField()


class ApprovalSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(Decision.choices)
    job_id = serializers.UUIDField(allow_null=True)
    requested_by = ActorSerializer(source="requester")
    decided_by = ActorSerializer(source="decider", allow_null=True)

    class Meta:
        model = Approval
        fields = [
            *("id", "kind", "summary", "count", "status", "reason", "job_id"),
            *("requested_by", "created_at", "expires_at", "decided_by", "decided_at"),
        ]


class RejectionSerializer(serializers.Serializer):
    reason = serializers.CharField(required=False, allow_blank=True)


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("status", str, enum=Decision.values)]))
class ApprovalViewSet(ReadViewSet):
    queryset = Approval.objects.all()
    serializer_class = ApprovalSerializer
    write_role = Role.ADMIN

    def filter_queryset(self, queryset: Any) -> Any:
        if not (wanted := self.request.query_params.get("status")):
            return queryset
        values.clean_field("status", wanted, lambda status: values.choice(status, Decision.values))
        overdue = Q(decision=Decision.PENDING, expires_at__lte=timezone.now())
        return queryset.filter(
            Q(decision=wanted) | overdue if wanted == Decision.EXPIRED else Q(decision=wanted) & ~overdue
        )

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def approve(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.approve(self.actor, pk))

    @extend_schema(request=RejectionSerializer)
    @action(methods=["post"], detail=True)
    def reject(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.reject(self.actor, pk, self.body.get("reason")))
