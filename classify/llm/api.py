from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from classify.llm import documents, services
from classify.llm.models import Classification, ContextDocument
from crm.contacts.models import Contact
from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView, CrudViewSet
from nukipa.core.jobs.api import QueuedSerializer, queued


class ContextDocumentSerializer(serializers.ModelSerializer):
    class Meta:
        model = ContextDocument
        fields = ["id", *documents.CLEANERS, "created_at"]


class ContextDocumentViewSet(CrudViewSet):
    queryset = ContextDocument.objects.all()
    serializer_class = ContextDocumentSerializer
    write_role = Role.ADMIN
    filters = {"kind": "kind"}
    create_with = staticmethod(documents.create_document)
    update_with = staticmethod(documents.update_document)
    delete_with = staticmethod(documents.delete_document)


class ClassificationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Classification
        exclude = ["workspace"]


class ClassifyView(ApiView):
    @extend_schema(request=None, responses={202: QueuedSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """With no AI key the job fails, and its error says how to add one."""
        return queued(services.request_classification(self.actor, pk))


class ClassificationsView(ApiView):
    serializer_class = ClassificationSerializer
    orderings = ["-requested_at"]

    @extend_schema(responses=ClassificationSerializer(many=True))
    def get(self, request: Request, pk: UUID) -> Response:
        """Newest first."""
        return self.answer_page(Contact.objects.get(pk=pk).classifications.all())
