from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.api.views import ReadViewSet
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.services import cancel_job


class QueuedSerializer(serializers.Serializer):
    job_id = serializers.UUIDField()


def queued(job: Job) -> Response:
    return Response({"job_id": job.pk}, status=202)


class JobSerializer(serializers.ModelSerializer):
    error = serializers.SerializerMethodField()

    class Meta:
        model = Job
        fields = [
            *("id", "kind", "status", "progress", "step", "error", "result"),
            *("contact_id", "attempts", "created_at", "finished_at"),
        ]

    def get_error(self, job: Job) -> str | None:
        return job.error or None


class JobViewSet(ReadViewSet):
    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filters = {"contact": "contact_id", "kind": "kind", "status": "status"}

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def cancel(self, request: Request, pk: UUID) -> Response:
        return self.answer(cancel_job(self.actor, pk))
