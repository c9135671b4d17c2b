from dataclasses import asdict

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from agents.briefing.facts import topics_for
from agents.briefing.models import Briefing
from agents.briefing.services import local_day
from crm.contacts.fields import member_id
from nukipa.core import values
from nukipa.core.api.views import ApiView


class BriefingView(ApiView):
    @extend_schema(parameters=[OpenApiParameter("user", str, required=True)], responses=dict)
    def get(self, request: Request) -> Response:
        """A member's facts now, and Clara's wording if today's has been written."""
        user_id = values.clean_field(
            "user", request.query_params.get("user"), lambda given: member_id(values.required_line(given))
        )
        text = Briefing.objects.filter(user_id=user_id, day=local_day()).values_list("text", flat=True).first()
        return Response({"topics": list(map(asdict, topics_for(user_id))), "text": text})
