from uuid import UUID

from django import forms
from django.contrib import messages as flash
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on, without_field_names
from nukipa.core.web.responses import changed
from nukipa.core.workspaces.services import update_workspace
from nurture.messaging import sandbox, services
from nurture.messaging.models import Channel, Direction, Message, MessageStatus
from nurture.messaging.transports import sending_connection

OUTBOUND = Message.objects.filter(direction=Direction.OUTBOUND)
FOLDERS = {
    "sent": ("Sent", OUTBOUND.filter(status__in=[MessageStatus.SENT, MessageStatus.DELIVERED], is_sandbox=False)),
    "waiting": ("Waiting", OUTBOUND.filter(status__in=[MessageStatus.PENDING, MessageStatus.SENDING])),
    "check": (
        "To check",
        OUTBOUND.filter(status__in=[MessageStatus.UNKNOWN, MessageStatus.FAILED], is_dismissed=False),
    ),
    "blocked": ("Blocked", OUTBOUND.filter(status=MessageStatus.BLOCKED)),
    "sandbox": ("Sandbox", Message.objects.filter(is_sandbox=True)),
}


@member()
def outbox(request: MemberRequest) -> HttpResponse:
    has_provider = {channel: bool(sending_connection(channel)) for channel in Channel.values}
    usual = "sent" if any(has_provider.values()) else "sandbox"
    shown = request.GET["show"] if request.GET.get("show") in FOLDERS else usual
    rows = FOLDERS[shown][1].select_related("contact", "sequence", "step")
    backlog = services.backlog().values_list("channel").annotate(Count("id")).order_by("channel")
    context = {
        "page": page_of(rows, cursor=request.GET.get("cursor"), size=30),
        "shown": shown,
        "folders": [(name, text) for name, (text, _) in FOLDERS.items()],
        "backlog": [(Channel(channel), count, has_provider[channel]) for channel, count in backlog],
    }
    return render(request, "messaging/outbox.html", context)


@require_POST
@member(Role.REP)
def write(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    given = {name: request.POST.get(name) for name in ("channel", "subject", "body", "media_urls")}
    with without_field_names():
        message = services.write_message(request.actor, given | {"contact": contact_id})
    return changed(
        request, message.reason and f"Not sent{' yet' if message.status == 'pending' else ''}. {message.reason}"
    )


@require_POST
@member(Role.REP)
def answer_as_lead(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    with without_field_names():
        sandbox.answer_as_lead(request.actor, contact_id, request.POST.get("channel"), request.POST.get("body"))
    return changed(request)


@require_POST
@member(Role.REP)
def resend(request: MemberRequest, message_id: UUID) -> HttpResponse:
    return changed(request, services.resend(request.actor, message_id).reason)


@require_POST
@member(Role.REP)
def dismiss(request: MemberRequest, message_id: UUID) -> HttpResponse:
    services.dismiss(request.actor, message_id)
    return changed(request)


@require_POST
@member(Role.REP)
def release_one(request: MemberRequest, message_id: UUID) -> HttpResponse:
    services.release(request.actor, message_id=message_id)
    return changed(request)


@require_POST
@member(Role.ADMIN)
def release_all(request: MemberRequest) -> HttpResponse:
    services.release(request.actor, request.POST.get("channel"))
    return changed(request, "They are on their way through the gate.")


class SendingForm(forms.Form):
    postal_address = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Goes in every email's footer. None leaves without it.",
    )
    daily_touch_limit = forms.IntegerField(
        min_value=1, help_text="Messages to one lead in a day. A rep's answers do not count."
    )
    quiet_hours_enabled = forms.BooleanField(label="Send only during the lead's day", required=False)
    send_from_hour = forms.IntegerField(label="From, o'clock", min_value=0, max_value=23)
    send_until_hour = forms.IntegerField(label="Until, o'clock", min_value=1, max_value=24)
    requires_opt_in = forms.BooleanField(label="Email and call only those who have given consent", required=False)


@member(Role.ADMIN)
def sending_settings(request: MemberRequest) -> HttpResponse:
    form = SendingForm(posted(request), initial=forms.model_to_dict(request.workspace))
    if form.is_valid():
        with shown_on(form):
            update_workspace(request.actor, form.cleaned_data)
            flash.success(request, "The settings are saved.")
            return redirect("sending")
    senders = [(channel.label, sending_connection(channel)) for channel in Channel]
    return render(request, "settings/sending.html", {"form": form, "senders": senders})
