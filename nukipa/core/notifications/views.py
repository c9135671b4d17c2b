from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.notifications import services
from nukipa.core.notifications.models import Notification
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed


@member()
def notification_list(request: MemberRequest) -> HttpResponse:
    page = page_of(Notification.objects.filter(user=request.user), cursor=request.GET.get("cursor"))
    return render(request, "notifications/list.html", {"page": page})


@member()
def bell(request: MemberRequest) -> HttpResponse:
    return render(request, "notifications/_bell.html")


@member()
def follow(request: MemberRequest, notification_id: UUID) -> HttpResponse:
    notification = get_object_or_404(Notification, pk=notification_id, user=request.user)
    services.mark_read(request.user.pk, notification_id)
    return redirect(notification.link or "notifications")


@require_POST
@member()
def mark_all_read(request: MemberRequest) -> HttpResponse:
    services.mark_read(request.user.pk)
    return changed(request)
