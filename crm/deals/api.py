from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from crm.deals import pipeline, services
from crm.deals.models import Deal
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView, CrudViewSet


class DealSerializer(serializers.ModelSerializer):
    owner_user_id = serializers.UUIDField(allow_null=True, required=False)

    class Meta:
        model = Deal
        fields = ["id", *services.CLEANERS, "stage_changed_at", "archived_at", "created_at", "updated_at"]


class DealViewSet(CrudViewSet):
    queryset = Deal.objects.all()
    serializer_class = DealSerializer
    filters = {"contact": "contact_id", "company": "company_id", "owner": "owner_user_id", "stage": "stage"}
    orderings = ["-id", "id", "-amount", "amount", "expected_close", "-expected_close"]
    create_with = staticmethod(services.create_deal)
    update_with = staticmethod(services.update_deal)
    delete_with = staticmethod(services.delete_deal)


class DealStageSerializer(serializers.Serializer):
    key = serializers.CharField(required=False, help_text="Made from the label if left out.")
    label = serializers.CharField()  # type: ignore[assignment]


class PipelineSerializer(serializers.Serializer):
    stages = DealStageSerializer(many=True)


class PipelineView(ApiView):
    serializer_class = PipelineSerializer
    write_role = Role.ADMIN

    def get(self, request: Request) -> Response:
        return Response({"stages": pipeline.stage_list()})

    def put(self, request: Request) -> Response:
        """Replaces the stages. `won` and `lost` must stay, and come last. One that has deals cannot go."""
        pipeline.set_stages(self.actor, self.body.get("stages"))
        return self.get(request)
