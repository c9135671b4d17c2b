from datetime import datetime
from uuid import UUID

from django.db.models import OuterRef, Subquery
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet, ReadViewSet
from nurture.messaging.models import Message, MessageStatus
from nurture.sequences import editing, enrolling, health
from nurture.sequences.dry_run import dry_run
from nurture.sequences.models import Enrollment, Sequence, Step


class StepSerializer(serializers.ModelSerializer):
    id = serializers.UUIDField(required=False, help_text="Send it back when you edit the sequence.")

    class Meta:
        model = Step
        fields = list(editing.STEP_CLEANERS)


class SequenceSerializer(serializers.ModelSerializer):
    steps = StepSerializer(source="live_steps", many=True, required=False)
    entry_rules = serializers.DictField(required=False, help_text="With none, it takes only manual enrolments.")

    class Meta:
        model = Sequence
        fields = ["id", *editing.CLEANERS, "paused_reason", "created_at"]


class FiguresSerializer(serializers.Serializer):
    enrollments = serializers.DictField(child=serializers.IntegerField())
    steps = serializers.ListField(child=serializers.DictField(child=serializers.IntegerField()))


class DryRunSerializer(serializers.Serializer):
    conflicts = serializers.ListField(child=serializers.DictField())
    steps = serializers.ListField(child=serializers.DictField())


class SequenceViewSet(CrudViewSet):
    queryset = Sequence.objects.all()
    serializer_class = SequenceSerializer
    write_role = Role.ADMIN
    create_with = staticmethod(editing.create_sequence)
    update_with = staticmethod(editing.update_sequence)
    delete_with = staticmethod(editing.delete_sequence)

    @action(detail=True, serializer_class=FiguresSerializer)
    def figures(self, request: Request, pk: UUID) -> Response:
        sequence = self.get_object()
        return Response({"enrollments": health.enrollment_counts(sequence), "steps": health.step_figures(sequence)})

    @extend_schema(parameters=[OpenApiParameter("contact", UUID, required=True)])
    @action(detail=True, url_path="dry-run", serializer_class=DryRunSerializer)
    def dry_run(self, request: Request, pk: UUID) -> Response:
        """What would go to this contact and when, and what would hold or block it."""
        sequence, named = self.get_object(), request.query_params.get("contact")
        return Response(
            dry_run(sequence, values.clean_field("contact", named, values.reference_to(Contact, required=True)))
        )


class EnrollmentSerializer(serializers.ModelSerializer):
    force = serializers.BooleanField(write_only=True, required=False, help_text="Overrides a `parallel` conflict.")
    current_step = serializers.IntegerField(source="step.number", read_only=True, allow_null=True, help_text="From 1.")
    next_send_at = serializers.SerializerMethodField()

    class Meta:
        model = Enrollment
        fields = [
            "id",
            "contact",
            "sequence",
            "force",
            "status",
            "reason",
            "current_step",
            "next_send_at",
            "created_at",
            "ended_at",
        ]
        read_only_fields = ["status", "reason", "ended_at"]
        validators: list[object] = []

    def get_next_send_at(self, enrollment: Enrollment) -> datetime | None:
        return enrollment.due_at or getattr(enrollment, "message_due_at", None)


WAITING = Message.objects.filter(enrollment=OuterRef("pk"), status=MessageStatus.PENDING).values("due_at")[:1]


class EnrollmentViewSet(ReadViewSet):
    queryset = Enrollment.objects.select_related("step").annotate(message_due_at=Subquery(WAITING))
    serializer_class = EnrollmentSerializer
    filters = {"contact": "contact_id", "sequence": "sequence_id", "status": "status"}

    def create(self, request: Request) -> Response:
        """A 409 has `conflicts`, each with a `type`: duplicate, parallel, rate_limit or opted_out."""
        return self.answer(enrolling.enroll(self.actor, self.body), status=201)

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def pause(self, request: Request, pk: UUID) -> Response:
        return self.answer(enrolling.pause(self.actor, pk))

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def resume(self, request: Request, pk: UUID) -> Response:
        return self.answer(enrolling.resume(self.actor, pk))

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def cancel(self, request: Request, pk: UUID) -> Response:
        return self.answer(enrolling.cancel(self.actor, pk))
