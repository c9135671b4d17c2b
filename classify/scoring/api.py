from dataclasses import asdict
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from classify.scoring import batches, policy, services
from classify.scoring.rules import ATTRIBUTES, COMPONENTS, OPERATORS, SIGNALS
from crm.contacts.models import Contact, Tier
from crm.contacts.search import filters_from_json
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView
from nukipa.core.approvals.api import AwaitingSerializer, awaiting


class ComponentsSerializer(serializers.Serializer):
    firmographic = serializers.IntegerField(min_value=0, max_value=100)
    behavioral = serializers.IntegerField(min_value=0, max_value=100)
    intent = serializers.IntegerField(min_value=0, max_value=100)


class ReasonSerializer(serializers.Serializer):
    component = serializers.ChoiceField(COMPONENTS)
    points = serializers.IntegerField()
    text = serializers.CharField()


class OverrideSerializer(serializers.Serializer):
    score = serializers.IntegerField(min_value=0, max_value=100)
    reason = serializers.CharField()
    calculated = serializers.IntegerField(read_only=True, help_text="What the rules would give.")


class ScoreSerializer(serializers.Serializer):
    score = serializers.IntegerField()
    tier = serializers.ChoiceField(Tier.choices)
    breakdown = ComponentsSerializer()
    reasons = ReasonSerializer(many=True)
    override = OverrideSerializer(allow_null=True)
    scored_at = serializers.DateTimeField()


def score_data(contact: Contact) -> dict[str, object]:
    return {
        "score": contact.lead_score,
        "tier": contact.score_tier,
        "breakdown": contact.score_breakdown,
        "reasons": contact.score_reasons,
        "override": contact.score_override or None,
        "scored_at": contact.scored_at,
    }


class ScoreView(ApiView):
    serializer_class = ScoreSerializer

    def get(self, request: Request, pk: UUID) -> Response:
        """A contact that the worker has not yet reached is scored now."""
        contact = Contact.objects.get(pk=pk)
        return Response(score_data(contact if contact.scored_at else services.rescore([pk])[0]))


class OverrideView(ApiView):
    serializer_class = ScoreSerializer

    @extend_schema(request=OverrideSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        contact = services.override_score(self.actor, pk, self.body.get("score"), self.body.get("reason"))
        return Response(score_data(contact))

    @extend_schema(responses={200: ScoreSerializer})
    def delete(self, request: Request, pk: UUID) -> Response:
        return Response(score_data(services.lift_override(self.actor, pk)))


class RuleSerializer(serializers.Serializer):
    component = serializers.ChoiceField(COMPONENTS)
    subject = serializers.ChoiceField([*ATTRIBUTES, *SIGNALS])
    operator = serializers.ChoiceField(list(OPERATORS), required=False)
    value = serializers.CharField(required=False, allow_blank=True)
    points = serializers.IntegerField(min_value=-100, max_value=100)
    limit = serializers.IntegerField(min_value=1, max_value=100, allow_null=True, required=False)


class PolicySerializer(serializers.Serializer):
    weights = ComponentsSerializer()
    thresholds = serializers.DictField(child=serializers.IntegerField(), help_text="WARM, HOT and SALES_READY.")
    half_life_days = serializers.IntegerField(min_value=1, max_value=365)
    rules = RuleSerializer(many=True)


class PolicyView(ApiView):
    serializer_class = PolicySerializer
    write_role = Role.ADMIN

    def get(self, request: Request) -> Response:
        return Response(asdict(policy.current_policy()))

    def patch(self, request: Request) -> Response:
        return Response(asdict(policy.update_policy(self.actor, self.body)))


class RecalculationSerializer(serializers.Serializer):
    filters = serializers.DictField(required=False, help_text="The filters of `contacts/`.")


class RecalculateView(ApiView):
    @extend_schema(request=RecalculationSerializer, responses={202: AwaitingSerializer})
    def post(self, request: Request) -> Response:
        return awaiting(batches.request_recalculation(self.actor, filters_from_json(self.body.get("filters"))))
