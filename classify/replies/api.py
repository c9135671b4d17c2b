from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from classify.replies.rules import LABELS, read_reply
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView
from nukipa.core.errors import invalid

MOST_TEXTS = 1000
LONGEST_TEXT = 10_000


class TextsSerializer(serializers.Serializer):
    texts = serializers.ListField(child=serializers.CharField(allow_blank=True), max_length=MOST_TEXTS)


class ReadingSerializer(serializers.Serializer):
    confidence = serializers.FloatField()
    recommended_state = serializers.CharField()
    email = serializers.CharField(allow_null=True)
    reason = serializers.CharField()

    def get_fields(self) -> dict[str, serializers.Field]:
        return {"label": serializers.ChoiceField(list(LABELS)), **super().get_fields()}


class ReadingsSerializer(serializers.Serializer):
    results = ReadingSerializer(many=True)


class ReadRepliesView(ApiView):
    write_role = Role.VIEWER

    @extend_schema(request=TextsSerializer, responses=ReadingsSerializer)
    def post(self, request: Request) -> Response:
        """By the rules alone. Nothing is stored."""
        texts = self.body.get("texts")
        if not isinstance(texts, list) or len(texts) > MOST_TEXTS:
            raise invalid("texts", f"Must be a list of at most {MOST_TEXTS:,} texts.")
        if not all(isinstance(text, str) and len(text) <= LONGEST_TEXT for text in texts):
            raise invalid("texts", f"Each must be a text of at most {LONGEST_TEXT:,} characters.")
        return Response(ReadingsSerializer({"results": map(read_reply, texts)}).data)
