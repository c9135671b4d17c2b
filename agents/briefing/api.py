from dataclasses import asdict
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from agents.briefing.facts import NOUNS, topics_for
from agents.briefing.models import Briefing
from agents.briefing.services import local_day
from crm.contacts.fields import member_id
from nukipa.core import values
from nukipa.core.api.views import ApiView


class BriefingItemSerializer(serializers.Serializer):
    name = serializers.CharField()
    link = serializers.CharField(help_text="A dashboard path.")
    id = serializers.UUIDField()
    contact_id = serializers.UUIDField(allow_null=True)


class BriefingTopicSerializer(serializers.Serializer):
    key = serializers.CharField(help_text=", ".join(NOUNS))
    count = serializers.CharField(help_text="As it is shown, since a large count is capped.")
    items = BriefingItemSerializer(many=True)


class BriefingSerializer(serializers.Serializer):
    topics = BriefingTopicSerializer(many=True)
    text = serializers.CharField(allow_null=True)


class BriefingView(ApiView):
    @extend_schema(parameters=[OpenApiParameter("user", UUID, required=True)], responses=BriefingSerializer)
    def get(self, request: Request) -> Response:
        """A member's facts now, and Clara's wording if today's has been written."""
        user_id = values.clean_field(
            "user", request.query_params.get("user"), lambda given: member_id(values.required_line(given))
        )
        text = Briefing.objects.filter(user_id=user_id, day=local_day()).values_list("text", flat=True).first()
        return Response({"topics": list(map(asdict, topics_for(user_id))), "text": text})
