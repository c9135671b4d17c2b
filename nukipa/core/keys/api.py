from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import ReadViewSet
from nukipa.core.keys import services
from nukipa.core.keys.models import ApiKey


class ApiKeySerializer(serializers.ModelSerializer):
    class Meta:
        model = ApiKey
        fields = ["id", "name", "role", "prefix", "created_at", "last_used_at", "revoked_at"]


class NewApiKeySerializer(ApiKeySerializer):
    key = serializers.CharField(help_text="Shown only in this answer.")

    class Meta(ApiKeySerializer.Meta):
        fields = [*ApiKeySerializer.Meta.fields, "key"]


class ApiKeyViewSet(ReadViewSet):
    queryset = ApiKey.objects.all()
    serializer_class = ApiKeySerializer
    read_role = write_role = Role.ADMIN

    @extend_schema(responses={201: NewApiKeySerializer})
    def create(self, request: Request) -> Response:
        key, secret = services.create_key(self.actor, self.body)
        return Response({**ApiKeySerializer(key).data, "key": secret}, status=201)

    def destroy(self, request: Request, pk: UUID) -> Response:
        """Revokes the key. It stays in the list."""
        services.revoke_key(self.actor, pk)
        return Response(status=204)
