from rest_framework import serializers

from nukipa.core.actors import Role
from nukipa.core.api.views import ReadViewSet
from nukipa.core.audit.models import AuditEntry


class AuditEntrySerializer(serializers.ModelSerializer):
    actor_user_id = serializers.UUIDField(allow_null=True)

    class Meta:
        model = AuditEntry
        fields = ["id", "action", "details", "actor_kind", "actor_user_id", "actor_label", "source", "created_at"]


class AuditViewSet(ReadViewSet):
    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    read_role = Role.ADMIN
