from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from crm.contacts import search
from crm.contacts.fields import member_id
from nukipa.core import values
from nukipa.core.api.views import ApiView
from nukipa.overview import reports, today


class BarSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()
    converted = serializers.IntegerField(allow_null=True)
    percent = serializers.FloatField(allow_null=True)
    more = serializers.DictField()
    link = serializers.CharField(help_text="A dashboard path. Its query also works on `contacts/`.")


class ReportSerializer(serializers.Serializer):
    funnel = BarSerializer(many=True)
    sources = BarSerializer(many=True)
    campaigns = BarSerializer(many=True)
    tiers = BarSerializer(many=True)
    first_response = BarSerializer(many=True)
    median_response_seconds = serializers.IntegerField(allow_null=True)
    sequences = BarSerializer(many=True)
    pipeline = BarSerializer(many=True)


class ReportView(ApiView):
    serializer_class = ReportSerializer

    @extend_schema(parameters=[OpenApiParameter(name, str) for name in reports.SCOPE])
    def get(self, request: Request) -> Response:
        return self.answer(reports.Report(search.filters_in(request.query_params)).figures())


class TodayRowSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    contact = serializers.UUIDField(allow_null=True)


class TodaySectionSerializer(serializers.Serializer):
    count = serializers.CharField(help_text="A number, or `99+`.")
    results = TodayRowSerializer(many=True)


class TodaySerializer(serializers.Serializer):
    calls = TodaySectionSerializer()
    replies = TodaySectionSerializer()
    first_responses = TodaySectionSerializer()
    tasks = TodaySectionSerializer()
    hot_leads = TodaySectionSerializer()
    approvals = TodaySectionSerializer()


class TodayView(ApiView):
    @extend_schema(parameters=[OpenApiParameter("user", UUID)], responses=TodaySerializer)
    def get(self, request: Request) -> Response:
        """The home page's sections, each with a count and the ids at its top. Without `user`, the team's."""
        user_id = values.clean_field("user", request.query_params.get("user"), member_id)
        return Response(
            {
                name: {
                    "count": section.count,
                    "results": [{"id": row.pk, "contact": getattr(row, "contact_id", None)} for row in section.rows],
                }
                for name, section in today.sections(self.actor, user_id).items()
            }
        )
