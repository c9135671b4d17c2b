from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.contacts.serializers import ContactSerializer
from crm.duplicates import finding, merging
from crm.duplicates.models import Suggestion
from nukipa.core.api.views import ApiView, ReadViewSet
from nukipa.core.jobs.api import QueuedSerializer


class MergeSerializer(serializers.Serializer):
    duplicate = serializers.UUIDField()
    take = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Fields where the duplicate's value is to win."
    )
    keep = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Fields where this contact's value is to win."
    )


class MergeView(ApiView):
    serializer_class = ContactSerializer

    @extend_schema(request=MergeSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        """Merges the duplicate into this contact. Its id then leads here."""
        return self.answer(merging.merge(self.actor, pk, self.body))


class SuggestionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Suggestion
        fields = ["id", "first", "second", "reason", "is_dismissed", "created_at"]


class SuggestionViewSet(ReadViewSet):
    queryset = finding.open_suggestions()
    serializer_class = SuggestionSerializer

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def dismiss(self, request: Request, pk: UUID) -> Response:
        return self.answer(finding.dismiss(self.actor, pk))

    @extend_schema(request=None, responses={202: QueuedSerializer})
    @action(methods=["post"], detail=False)
    def search(self, request: Request) -> Response:
        """Looks through all contacts."""
        return Response({"job_id": finding.request_search(self.actor).pk}, status=202)
