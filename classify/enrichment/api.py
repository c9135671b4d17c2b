from dataclasses import asdict
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from classify.enrichment import batches, policy, profiles, services, spend
from classify.enrichment.models import Outcome, Usage
from crm.contacts.models import Contact
from crm.lists import bulk
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView
from nukipa.core.approvals.api import awaiting
from nukipa.core.jobs.api import QueuedSerializer, queued
from nukipa.core.jobs.models import Job


class EnrichSerializer(serializers.Serializer):
    refresh = serializers.BooleanField(required=False, help_text="Bypasses the cache.")


class EnrichView(ApiView):
    @extend_schema(request=EnrichSerializer, responses={202: QueuedSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """The job's result has `sources`, the `fields` that were filled, and any `problem`."""
        return queued(services.request_enrichment(self.actor, pk, self.body))


class EnrichedValueSerializer(serializers.Serializer):
    field = serializers.CharField(help_text="Such as job_title, address.city, company.size or email_status.")
    value = serializers.JSONField()
    source = serializers.CharField()  # type: ignore[assignment]
    at = serializers.DateTimeField()


class EnrichmentSerializer(serializers.Serializer):
    checked_at = serializers.DateTimeField(allow_null=True)
    values = EnrichedValueSerializer(many=True)


class ProfileView(ApiView):
    serializer_class = EnrichmentSerializer

    def get(self, request: Request, pk: UUID) -> Response:
        return self.answer(profiles.describe(Contact.objects.get(pk=pk)))


class EnrichManySerializer(EnrichSerializer):
    ids = serializers.ListField(child=serializers.UUIDField(), required=False, max_length=bulk.MOST_IDS)
    filters = serializers.DictField(required=False, help_text="In place of `ids`: the filters of `contacts/`.")


class QueuedOrAwaitingEnrichmentSerializer(serializers.Serializer):
    job_id = serializers.UUIDField(required=False)
    approval_id = serializers.UUIDField(required=False, help_text="In place of `job_id`, for more than 100 contacts.")


class BulkView(ApiView):
    @extend_schema(request=EnrichManySerializer, responses={202: QueuedOrAwaitingEnrichmentSerializer})
    def post(self, request: Request) -> Response:
        """The job's result counts `enriched`, `not_found`, `skipped`, `failed` and `deferred`."""
        work = batches.request_batch(self.actor, bulk.chosen(self.body), services.wants_refresh(self.body))
        return queued(work) if isinstance(work, Job) else awaiting(work)


class AdminView(ApiView):
    read_role = write_role = Role.ADMIN


class EnrichmentSettingsSerializer(serializers.Serializer):
    on_creation = serializers.BooleanField()
    nightly = serializers.BooleanField()
    pause_at_budget = serializers.BooleanField()
    contact_order = serializers.ListField(child=serializers.CharField(), help_text="Of apollo, clearbit, hunter.")
    company_order = serializers.ListField(child=serializers.CharField(), help_text="Of apollo, clearbit, hunter.")
    email_order = serializers.ListField(child=serializers.CharField(), help_text="Of zerobounce, hunter.")


class SettingsView(AdminView):
    serializer_class = EnrichmentSettingsSerializer

    def get(self, request: Request) -> Response:
        return Response(asdict(policy.current_policy()))

    def patch(self, request: Request) -> Response:
        return Response(asdict(policy.update_policy(self.actor, self.body)))


class ProviderSpendSerializer(serializers.Serializer):
    provider = serializers.CharField()
    calls = serializers.IntegerField()
    hits = serializers.IntegerField()
    hit_rate = serializers.FloatField(allow_null=True, help_text="Among the calls that were answered, from 0 to 1.")
    credits_used = serializers.IntegerField()
    spent_usd = serializers.FloatField()


class SpendSerializer(serializers.Serializer):
    month = serializers.CharField()
    budget_usd = serializers.FloatField()
    spent_usd = serializers.FloatField()
    reserved_usd = serializers.FloatField()
    is_paused = serializers.BooleanField()
    providers = ProviderSpendSerializer(many=True)


class SpendView(AdminView):
    serializer_class = SpendSerializer

    @extend_schema(parameters=[OpenApiParameter("month", description="Such as 2030-12. By default, this one.")])
    def get(self, request: Request) -> Response:
        month = values.clean_field("month", request.query_params.get("month"), spend.clean_month)
        return self.answer(spend.summary(month))


class EnrichmentUsageSerializer(serializers.ModelSerializer):
    subject = serializers.CharField(help_text="contact, company or email.")
    outcome = serializers.CharField(help_text=", ".join(Outcome.values))
    dollars = serializers.FloatField()

    class Meta:
        model = Usage
        fields = ["id", "provider", "subject", "outcome", "credits", "dollars", "contact_id", "domain", "created_at"]


class UsageView(AdminView):
    serializer_class = EnrichmentUsageSerializer
    filters = {"provider": "provider", "outcome": "outcome", "contact": "contact_id"}

    @extend_schema(responses=EnrichmentUsageSerializer(many=True))
    def get(self, request: Request) -> Response:
        """One row for each call to a provider, newest first."""
        return self.answer_page(self.filter_queryset(Usage.objects.all()))
