from django.urls import path

from nurture.conversations import views as conversations
from nurture.messaging import views as messaging
from nurture.sequences import views as sequences

urlpatterns = [
    path("leads/<uuid:contact_id>/messages/", messaging.write),
    path("leads/<uuid:contact_id>/sandbox-answer/", messaging.answer_as_lead),
    path("leads/<uuid:contact_id>/enroll/", sequences.enroll),
    path("leads/<uuid:contact_id>/conversation/", conversations.settle),
    path("calls/", conversations.call_page, name="calls"),
    path("calls/<uuid:entry_id>/claim/", conversations.claim),
    path("calls/<uuid:entry_id>/dial/", conversations.dial),
    path("calls/<uuid:entry_id>/complete/", conversations.complete),
    path("inbox/", conversations.inbox_page, name="inbox"),
    path("settings/conversations/", conversations.conversation_settings, name="conversation-settings"),
    path("outbox/", messaging.outbox, name="outbox"),
    path("outbox/release/", messaging.release_all, name="outbox-release"),
    path("messages/<uuid:message_id>/resend/", messaging.resend),
    path("messages/<uuid:message_id>/dismiss/", messaging.dismiss),
    path("messages/<uuid:message_id>/release/", messaging.release_one),
    path("settings/sending/", messaging.sending_settings, name="sending"),
    path("sequences/", sequences.sequence_list, name="sequences"),
    path("sequences/new/", sequences.edit_sequence, name="sequence-new"),
    path("sequences/<uuid:sequence_id>/", sequences.sequence_page, name="sequence"),
    path("sequences/<uuid:sequence_id>/preview/", sequences.preview, name="sequence-preview"),
    path("sequences/<uuid:sequence_id>/edit/", sequences.edit_sequence, name="sequence-edit"),
    path("sequences/<uuid:sequence_id>/switch/", sequences.switch, name="sequence-switch"),
    path("sequences/<uuid:sequence_id>/delete/", sequences.delete_sequence, name="sequence-delete"),
    *(
        path(f"enrollments/<uuid:enrollment_id>/{move}/", sequences.steer, {"move": move})
        for move in ("pause", "resume", "cancel")
    ),
]
