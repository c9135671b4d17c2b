from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.tasks import services
from crm.tasks.models import Task
from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import LocalTimeField, MemberField, posted, shown_on
from nukipa.core.web.responses import changed


class TaskForm(forms.Form):
    title = forms.CharField(max_length=300)
    notes = forms.CharField(required=False, widget=forms.Textarea({"rows": 4}))
    owner_user_id = MemberField(label="For")
    due_at = LocalTimeField(label="Due")
    remind_at = LocalTimeField(label="Remind at")


@member()
def task_list(request: MemberRequest) -> HttpResponse:
    shown, everyones = request.GET.get("show", "mine"), Task.objects.select_related("contact")
    tasks = {"all": everyones.filter(done_at=None), "done": everyones.exclude(done_at=None)}.get(shown)
    chosen = services.open_tasks_of(request.user.pk) if tasks is None else tasks
    page = page_of(chosen, "-id" if shown == "done" else "due_at", request.GET.get("cursor"))
    return render(request, "tasks/list.html", {"page": page, "shown": shown})


@require_POST
@member(Role.REP)
def add(request: MemberRequest) -> HttpResponse:
    given: dict[str, Any] = {name: request.POST.get(name) for name in ("title", "contact", "due_at")}
    services.create_task(request.actor, given | {"remind_at": given["due_at"]})
    return changed(request)


@member(Role.REP)
def edit(request: MemberRequest, task_id: UUID) -> HttpResponse:
    task = Task.objects.get(pk=task_id)
    form = TaskForm(posted(request), initial=vars(task))
    if form.is_valid():
        with shown_on(form):
            services.update_task(request.actor, task_id, form.cleaned_data)
            return redirect(task.contact or "tasks")
    return render(request, "tasks/edit.html", {"form": form, "task": task})


@require_POST
@member(Role.REP)
def tick(request: MemberRequest, task_id: UUID) -> HttpResponse:
    services.update_task(request.actor, task_id, {"done": "done" in request.POST})
    return changed(request)


@require_POST
@member(Role.REP)
def delete(request: MemberRequest, task_id: UUID) -> HttpResponse:
    services.delete_task(request.actor, task_id)
    return redirect("tasks")
