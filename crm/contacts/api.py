from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.contacts import search, serializers, services
from crm.contacts.models import Contact
from crm.timeline.api import ActivitySerializer
from nukipa.core.api.views import ReadViewSet

FILTERS = [
    OpenApiParameter(name, UUID if name in ("id", "import", "sequence") else str)
    for name in ("q", "tag", *search.COLUMNS, *search.extra_names())
]
ABOUT_FILTERS = (
    "`q` finds any part of a name, email, company or phone. `custom.KEY=VALUE` filters by a custom field, and "
    "`custom.KEY.min` and `.max` by a range of numbers or dates. "
    "`none` finds contacts with no owner, company, tier or score."
)


@extend_schema_view(list=extend_schema(parameters=FILTERS, description=ABOUT_FILTERS))
class ContactViewSet(ReadViewSet):
    queryset = Contact.objects.all()
    serializer_class = serializers.ContactSerializer
    orderings = search.ORDERINGS

    def filter_queryset(self, queryset: Any) -> Any:
        if self.action != "list":
            return queryset
        return search.find_contacts(search.filters_in(self.request.query_params))

    def create(self, request: Request) -> Response:
        """Answers 409, with the contact's `id`, if the email or phone is a known identity."""
        return self.answer(services.create_contact(self.actor, self.body), status=201)

    def partial_update(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.update_contact(self.actor, pk, self.body))

    def update(self, request: Request, pk: UUID) -> Response:
        """The same as PATCH: a field that is left out keeps its value."""
        return self.partial_update(request, pk)

    @extend_schema(responses={200: serializer_class, 201: serializer_class})
    @action(methods=["post"], detail=False)
    def upsert(self, request: Request) -> Response:
        """Finds the contact by email, else by phone, or creates it. Tags are added to those it has."""
        contact, is_new = services.upsert_contact(self.actor, self.body)
        return self.answer(contact, status=201 if is_new else 200)

    @extend_schema(request=serializers.StageMoveSerializer)
    @action(methods=["post"], detail=True)
    def stage(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.set_stage(self.actor, pk, self.body.get("stage"), self.body.get("reason")))

    @extend_schema(request=serializers.StatusMoveSerializer)
    @action(methods=["post"], detail=True)
    def status(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.set_status(self.actor, pk, self.body.get("status"), self.body.get("reason")))

    @extend_schema(request=serializers.TagChangeSerializer)
    @action(methods=["post"], detail=True)
    def tags(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.change_tags(self.actor, pk, self.body.get("add"), self.body.get("remove")))

    @extend_schema(request=serializers.AddressSerializer)
    @action(methods=["post"], detail=True, url_path="remove-address")
    def remove_address(self, request: Request, pk: UUID) -> Response:
        """Takes one of `other_addresses` away."""
        return self.answer(services.remove_other_address(self.actor, pk, self.body.get("address")))

    @extend_schema(request=serializers.NoteSerializer, responses={201: ActivitySerializer})
    @action(methods=["post"], detail=True, serializer_class=ActivitySerializer)
    def notes(self, request: Request, pk: UUID) -> Response:
        return self.answer(services.add_note(self.actor, pk, self.body.get("text")), status=201)

    @extend_schema(responses=ActivitySerializer(many=True), parameters=[OpenApiParameter("kind", str)])
    @action(detail=True, serializer_class=ActivitySerializer, orderings=["-id", "id"])
    def activities(self, request: Request, pk: UUID) -> Response:
        """Newest first."""
        activities = self.get_object().activities.all()
        kinds = request.query_params.getlist("kind")
        return self.answer_page(activities.filter(kind__in=kinds) if kinds else activities)
