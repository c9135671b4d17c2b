from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.actors import Role
from nukipa.core.api.views import ApiView
from nukipa.core.jobs.api import QueuedSerializer, queued
from nukipa.status import services
from nukipa.status.report import make_report


class LagSerializer(serializers.Serializer):
    name = serializers.CharField()
    queue = serializers.CharField(help_text="The worker that does this work.")
    due = serializers.IntegerField()
    lag_seconds = serializers.IntegerField(help_text="How long the oldest has been due.")
    is_late = serializers.BooleanField()


class FailedJobSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="job.id")
    kind = serializers.CharField(source="job.kind")
    error = serializers.CharField(source="job.error")
    contact_id = serializers.UUIDField(source="job.contact_id", allow_null=True)
    finished_at = serializers.DateTimeField(source="job.finished_at", allow_null=True)
    can_be_retried = serializers.BooleanField()
    instead = serializers.CharField(allow_null=True, help_text="What to do where it cannot be retried.")


class StatusReportSerializer(serializers.Serializer):
    is_keeping_up = serializers.BooleanField(help_text="The broker answers, no process is missing, nothing is late.")
    broker_answers = serializers.BooleanField()
    missing_processes = serializers.ListField(child=serializers.CharField())
    queues = LagSerializer(many=True)
    overdue_timers = serializers.IntegerField()
    uncertain_sends = serializers.IntegerField()
    failing_events = serializers.IntegerField(help_text="Events with a reaction that broke, and is tried again.")
    failed_job_count = serializers.IntegerField()
    failed_jobs = FailedJobSerializer(many=True, help_text="The newest. `jobs/?status=failed` has all.")
    sends_held = serializers.BooleanField(source="workspace.sends_held")
    backup_taken_at = serializers.DateTimeField(source="workspace.backup_taken_at", allow_null=True)
    restored_at = serializers.DateTimeField(source="workspace.restored_at", allow_null=True)


class ReleaseSendsSerializer(serializers.Serializer):
    drop_waiting = serializers.BooleanField(required=False, help_text="Block the messages that wait, and send none.")


class StatusView(ApiView):
    serializer_class = StatusReportSerializer
    read_role = write_role = Role.ADMIN

    def get(self, request: Request) -> Response:
        """Whether this workspace's work gets done. Counts stop at 1,000."""
        return self.answer(make_report(self.actor))


class ReleaseSendsView(ApiView):
    serializer_class = StatusReportSerializer
    read_role = write_role = Role.ADMIN

    @extend_schema(request=ReleaseSendsSerializer)
    def post(self, request: Request) -> Response:
        """Ends the hold that a restore has put on this workspace's messages, webhooks and sync."""
        services.release_sends(self.actor, self.body)
        return self.answer(make_report(self.actor))


class RetryJobView(ApiView):
    write_role = Role.ADMIN

    @extend_schema(request=None, responses={202: QueuedSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """Queues a failed job again. It goes on from where it got to."""
        return queued(services.retry_job(self.actor, pk))
