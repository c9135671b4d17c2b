from rest_framework import serializers

from crm.timeline.models import Activity


class ActivitySerializer(serializers.ModelSerializer):
    contact = serializers.UUIDField(source="contact_id")
    actor_user_id = serializers.UUIDField(allow_null=True)
    body = serializers.DictField()

    class Meta:
        model = Activity
        fields = [
            *("id", "contact", "kind", "actor_kind", "actor_user_id", "actor_label", "source", "body"),
            *("previous_state", "new_state", "dedupe_key", "created_at"),
        ]
