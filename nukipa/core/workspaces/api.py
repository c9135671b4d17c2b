from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView, ApiViewSet, ReadViewSet
from nukipa.core.workspaces import invitations, members, services
from nukipa.core.workspaces.models import Invitation, Membership, Workspace, current_workspace


class WorkspaceSerializer(serializers.ModelSerializer):
    enrichment_budget_usd = serializers.FloatField(required=False)

    class Meta:
        model = Workspace
        fields = ["id", "slug", *services.SETTINGS, "created_at"]


class WorkspaceView(ApiView):
    serializer_class = WorkspaceSerializer
    write_role = Role.ADMIN

    def get(self, request: Request) -> Response:
        return self.answer(current_workspace())

    def patch(self, request: Request) -> Response:
        return self.answer(services.update_workspace(self.actor, self.body))


class MemberSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(source="user_id", read_only=True, help_text="The user's id.")
    email = serializers.CharField(source="user.email", read_only=True)
    name = serializers.CharField(source="user.name", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "email", "name", "role", *members.PREFERENCES]


class MemberViewSet(ReadViewSet):
    queryset = Membership.objects.filter(is_active=True).select_related("user")
    serializer_class = MemberSerializer
    lookup_field = "user_id"
    write_role = Role.ADMIN

    @transaction.atomic
    def partial_update(self, request: Request, user_id: UUID) -> Response:
        members.set_preferences(self.actor, user_id, self.body)
        return self.answer(members.change_role(self.actor, user_id, self.body.get("role", self.get_object().role)))

    def destroy(self, request: Request, user_id: UUID) -> Response:
        members.remove_member(self.actor, user_id)
        return Response(status=204)


class InvitationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Invitation
        fields = ["id", "email", "role", "expires_at"]
        read_only_fields = ["expires_at"]


class SentInvitationSerializer(InvitationSerializer):
    link = serializers.CharField(allow_null=True, help_text="Given only when no mail was sent.")

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "link"]


class InvitationViewSet(mixins.ListModelMixin, ApiViewSet):
    queryset: QuerySet[Any] = Invitation.objects.all()
    serializer_class = InvitationSerializer
    read_role = write_role = Role.ADMIN
    calls_outside = True

    @extend_schema(responses={201: SentInvitationSerializer})
    def create(self, request: Request) -> Response:
        sent = invitations.invite(self.actor, self.body.get("email"), self.body.get("role", Role.REP))
        link = None if sent.was_mailed else sent.link
        return Response({**InvitationSerializer(sent.invitation).data, "link": link}, status=201)

    def destroy(self, request: Request, pk: UUID) -> Response:
        invitations.withdraw(self.actor, pk)
        return Response(status=204)
