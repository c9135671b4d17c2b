from rest_framework import serializers

from nukipa.core.actors import Role
from nukipa.core.api.views import ReadViewSet
from nukipa.core.notifications.models import Notification


class NotificationSerializer(serializers.ModelSerializer):
    user_id = serializers.UUIDField()

    class Meta:
        model = Notification
        fields = ["id", "user_id", "text", "link", "contact_id", "is_urgent", "read_at", "created_at"]


class NotificationViewSet(ReadViewSet):
    queryset = Notification.objects.all()
    serializer_class = NotificationSerializer
    read_role = Role.ADMIN
    filters = {"user": "user_id", "contact": "contact_id"}
