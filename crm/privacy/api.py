from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.privacy import policies, requests, retention
from crm.privacy.models import PrivacyRequest, RetentionPolicy
from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet, ReadViewSet
from nukipa.core.jobs.api import QueuedSerializer


class PrivacyRequestSerializer(serializers.ModelSerializer):
    contact = serializers.UUIDField(source="contact_id")
    approval_id = serializers.UUIDField(read_only=True)
    job_id = serializers.UUIDField(source="approval.job_id", read_only=True, allow_null=True)
    status = serializers.CharField(read_only=True)
    deadline = serializers.DateTimeField(read_only=True)
    download_url = serializers.SerializerMethodField(help_text="For an admin, or whoever asked. It lasts 24 hours.")

    class Meta:
        model = PrivacyRequest
        read_only_fields = ["inventory", "recipients", "completed_at", "created_at"]
        fields = ["id", *requests.CLEANERS, "status", "approval_id", "job_id", "deadline", "download_url"]
        fields += read_only_fields

    def get_download_url(self, request: PrivacyRequest) -> str | None:
        return requests.link_for(self.context["view"].actor, request)


class PrivacyRequestViewSet(ReadViewSet):
    queryset = requests.all_requests()
    serializer_class = PrivacyRequestSerializer
    read_role = Role.REP
    filters = {"contact": "contact_id", "kind": "kind"}

    @extend_schema(responses={202: PrivacyRequestSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(requests.create_request(self.actor, self.body), status=202)


class RetentionPolicySerializer(serializers.ModelSerializer):
    class Meta:
        model = RetentionPolicy
        fields = ["id", *policies.CLEANERS, "confirmed_at"]


class RetentionPreviewSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    examples = serializers.ListField(child=serializers.UUIDField())


class RetentionPolicyViewSet(CrudViewSet):
    """There is always one for each entity. Deleting one brings back its default, unconfirmed."""

    queryset = RetentionPolicy.objects.all()
    serializer_class = RetentionPolicySerializer
    read_role = write_role = Role.ADMIN
    create_with = staticmethod(policies.create_policy)
    update_with = staticmethod(policies.update_policy)
    delete_with = staticmethod(policies.reset_policy)

    def get_object(self) -> RetentionPolicy:
        return policies.find_policy(self.kwargs["pk"])

    def list(self, request: Request) -> Response:
        results = self.get_serializer(policies.all_policies(), many=True).data
        return Response({"next": None, "previous": None, "results": results})

    @action(detail=True, serializer_class=RetentionPreviewSerializer)
    def preview(self, request: Request, pk: UUID) -> Response:
        return self.answer(retention.preview(self.get_object()))

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def confirm(self, request: Request, pk: UUID) -> Response:
        return self.answer(policies.confirm_policy(self.actor, pk))

    @extend_schema(request=None, responses={202: QueuedSerializer})
    @action(methods=["post"], detail=True)
    def run(self, request: Request, pk: UUID) -> Response:
        """Does now what tonight's run would do."""
        return Response({"job_id": retention.request_run(self.actor, pk).pk}, status=202)
