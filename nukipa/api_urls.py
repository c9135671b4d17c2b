from django.urls import include, path
from rest_framework.routers import SimpleRouter

from agents.briefing.api import BriefingView
from agents.team.api import UsageView
from classify.llm import api as llm
from classify.replies.api import ReadRepliesView
from classify.scoring import api as scoring
from crm.capture import api as capture
from crm.companies.api import CompanyViewSet
from crm.consents.api import ConsentsView
from crm.contacts.api import ContactViewSet
from crm.custom_fields.api import CustomFieldViewSet
from crm.deals import api as deals
from crm.duplicates import api as duplicates
from crm.exports.api import ExportViewSet
from crm.imports.api import ImportViewSet
from crm.lists import api as lists
from crm.routing import api as routing
from crm.tasks.api import TaskViewSet
from nukipa.core.approvals.api import ApprovalViewSet
from nukipa.core.audit.api import AuditViewSet
from nukipa.core.connections.api import ConnectionViewSet
from nukipa.core.jobs.api import JobViewSet
from nukipa.core.keys.api import ApiKeyViewSet
from nukipa.core.notifications.api import NotificationViewSet
from nukipa.core.workspaces import api as workspaces
from nukipa.overview import api as overview
from nukipa.status import api as status
from nurture.conversations import api as conversations
from nurture.messaging import api as messaging
from nurture.sequences import api as sequences

app_name = "api"

router = SimpleRouter(use_regex_path=False)
router.register("contacts", ContactViewSet)
router.register("api-keys", ApiKeyViewSet)
router.register("approvals", ApprovalViewSet)
router.register("audit-log", AuditViewSet)
router.register("companies", CompanyViewSet)
router.register("connections", ConnectionViewSet)
router.register("context-documents", llm.ContextDocumentViewSet)
router.register("exports", ExportViewSet)
router.register("imports", ImportViewSet)
router.register("forms", capture.FormViewSet)
router.register("held-submissions", capture.HeldSubmissionViewSet)
router.register("invitations", workspaces.InvitationViewSet)
router.register("jobs", JobViewSet)
router.register("members", workspaces.MemberViewSet)
router.register("messages", messaging.MessageViewSet)
router.register("sequences", sequences.SequenceViewSet)
router.register("enrollments", sequences.EnrollmentViewSet)
router.register("tasks", TaskViewSet)
router.register("deals", deals.DealViewSet)
router.register("custom-fields", CustomFieldViewSet)
router.register("duplicates", duplicates.SuggestionViewSet)
router.register("routing-rules", routing.RoutingRuleViewSet)
router.register("first-responses", routing.FirstResponseViewSet)
router.register("saved-views", lists.SavedViewViewSet)
router.register("call-queue", conversations.CallQueueViewSet)
router.register("inbox", conversations.InboxViewSet)
router.register("timers", conversations.TimerViewSet)
router.register("notifications", NotificationViewSet)

urlpatterns = [
    *router.urls,
    path("", include("classify.enrichment.api_urls")),
    path("", include("crm.sync.api_urls")),
    path("", include("crm.privacy.api_urls")),
    path("", include("nukipa.core.webhooks.api_urls")),
    path("contacts/<uuid:pk>/classify/", llm.ClassifyView.as_view()),
    path("contacts/<uuid:pk>/classifications/", llm.ClassificationsView.as_view()),
    path("contacts/<uuid:pk>/score/", scoring.ScoreView.as_view()),
    path("contacts/<uuid:pk>/score/override/", scoring.OverrideView.as_view()),
    path("contacts/<uuid:pk>/consents/", ConsentsView.as_view()),
    path("contacts/<uuid:pk>/sandbox-answer/", messaging.SandboxAnswerView.as_view()),
    path("contacts/<uuid:pk>/merge/", duplicates.MergeView.as_view()),
    path("contacts/bulk/", lists.BulkActionView.as_view()),
    path("pipeline/", deals.PipelineView.as_view()),
    path("reports/", overview.ReportView.as_view()),
    path("today/", overview.TodayView.as_view()),
    path("ai-usage/", UsageView.as_view()),
    path("briefing/", BriefingView.as_view()),
    path("inbound-email/", messaging.InboundEmailView.as_view()),
    path("events/", capture.BehaviourView.as_view()),
    path("replies/classify/", ReadRepliesView.as_view()),
    path("scoring/", scoring.PolicyView.as_view()),
    path("scoring/recalculate/", scoring.RecalculateView.as_view()),
    path("status/", status.StatusView.as_view()),
    path("status/release-sends/", status.ReleaseSendsView.as_view()),
    path("jobs/<uuid:pk>/retry/", status.RetryJobView.as_view()),
    path("workspace/", workspaces.WorkspaceView.as_view()),
]
