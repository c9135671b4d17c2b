from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from crm.consents import ledger
from crm.consents.models import Consent
from crm.contacts.models import Contact
from nukipa.core.api.views import ApiView


class ConsentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Consent
        fields = ["id", *ledger.CLEANERS, "by_the_person", "created_at"]
        read_only_fields = ["by_the_person"]
        extra_kwargs = {"source": {"required": False}}


class ConsentsView(ApiView):
    serializer_class = ConsentSerializer

    @extend_schema(responses=ConsentSerializer(many=True))
    def get(self, request: Request, pk: UUID) -> Response:
        """The ledger, newest first."""
        return self.answer_page(Contact.objects.get(pk=pk).consents.all())

    @extend_schema(responses={201: ConsentSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """A grant is recorded, but does not lift the person's own opt-out."""
        return self.answer(ledger.report_consent(self.actor, pk, self.body), status=201)
