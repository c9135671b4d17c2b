from rest_framework import serializers

from crm.routing import rules
from crm.routing.models import FirstResponse, RoutingRule
from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet, ReadViewSet


class RoutingRuleSerializer(serializers.ModelSerializer):
    class Meta:
        model = RoutingRule
        fields = ["id", *rules.CLEANERS, "created_at"]


class RoutingRuleViewSet(CrudViewSet):
    queryset = RoutingRule.objects.all()
    serializer_class = RoutingRuleSerializer
    write_role = Role.ADMIN
    create_with = staticmethod(rules.create_rule)
    update_with = staticmethod(rules.update_rule)
    delete_with = staticmethod(rules.delete_rule)


class FirstResponseSerializer(serializers.ModelSerializer):
    class Meta:
        model = FirstResponse
        fields = ["id", "contact", "created_at", "due_at", "responded_at", "escalated_at"]


class FirstResponseViewSet(ReadViewSet):
    queryset = FirstResponse.objects.all()
    serializer_class = FirstResponseSerializer
    filters = {"contact": "contact_id"}
