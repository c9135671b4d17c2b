from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from crm.capture import services, submissions
from crm.capture.behaviour import record_behaviour
from crm.capture.models import Form, HeldSubmission
from crm.capture.questions import TYPES
from crm.capture.snippet import snippet_for
from crm.timeline.api import ActivitySerializer
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView, CrudViewSet, ReadViewSet


class QuestionSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Declared here, because a serializer has attributes of its own called `label` and `required`.
        return {
            "key": serializers.CharField(),
            "label": serializers.CharField(required=False),
            "type": serializers.ChoiceField(list(TYPES), required=False),
            "required": serializers.BooleanField(required=False),
            "options": serializers.ListField(child=serializers.CharField(), required=False),
        }


class FormSerializer(serializers.ModelSerializer):
    submit_url = serializers.CharField(read_only=True)
    snippet = serializers.SerializerMethodField()

    class Meta:
        model = Form
        fields = [
            "id",
            "name",
            "button_label",
            "success_message",
            "redirect_url",
            "double_opt_in",
            "is_active",
            "submit_url",
            "snippet",
            "created_at",
        ]

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {"fields": QuestionSerializer(source="questions", many=True, required=False)}

    def get_snippet(self, form: Form) -> str:
        return snippet_for(form)


class FormViewSet(CrudViewSet):
    queryset = Form.objects.all()
    serializer_class = FormSerializer
    write_role = Role.ADMIN
    create_with = staticmethod(services.create_form)
    update_with = staticmethod(services.update_form)
    delete_with = staticmethod(services.delete_form)


class HeldSubmissionSerializer(serializers.ModelSerializer):
    class Meta:
        model = HeldSubmission
        fields = ["id", "form", "answers", "origin", "created_at"]


class HeldSubmissionViewSet(ReadViewSet):
    queryset = HeldSubmission.objects.all()
    serializer_class = HeldSubmissionSerializer
    filters = {"form": "form_id"}

    @extend_schema(request=None, responses={201: ActivitySerializer})
    @action(methods=["post"], detail=True, serializer_class=ActivitySerializer)
    def release(self, request: Request, pk: UUID) -> Response:
        """Takes in a submission that the honeypot held."""
        return self.answer(submissions.release(self.actor, pk), status=201)

    def destroy(self, request: Request, pk: UUID) -> Response:
        submissions.discard(self.actor, pk)
        return Response(status=204)


class BehaviourSerializer(serializers.Serializer):
    email = serializers.CharField(required=False)
    phone = serializers.CharField(required=False)
    name = serializers.CharField(help_text="`page_view`, `user.signup`, or a name of your own.")
    properties = serializers.DictField(required=False)
    dedupe_key = serializers.CharField(required=False)


class BehaviourView(ApiView):
    serializer_class = ActivitySerializer

    @extend_schema(request=BehaviourSerializer, responses={200: ActivitySerializer, 201: ActivitySerializer})
    def post(self, request: Request) -> Response:
        """Only `user.signup` creates a contact. A dedupe key that has been seen answers 200."""
        activity, is_new = record_behaviour(self.actor, self.body)
        return self.answer(activity, status=201 if is_new else 200)
