from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from agents.team import runs
from agents.team.models import AgentRun
from agents.team.streams import event_stream
from classify.llm import usage
from classify.llm.access import ai_access
from nukipa.core.actors import Role
from nukipa.core.ids import parse_id
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on, without_field_names
from nukipa.core.workspaces.services import update_workspace


@member()
def conversation(request: MemberRequest) -> HttpResponse:
    earlier = runs.runs_of(request.actor).filter(conversation_id__in=[parse_id(request.GET.get("conversation"))])
    context = {"runs": list(earlier.order_by("-id")[:30])[::-1], "has_key": bool(ai_access())}
    return render(request, "agents/_conversation.html", context)


@require_POST
@member()
def ask(request: MemberRequest) -> HttpResponseBase:
    given: dict[str, Any] = {name: request.POST.get(name) for name in ("task", "conversationId")}
    given["context"] = {name: request.POST.get(name) for name in runs.CONTEXT}
    with without_field_names():
        started = runs.start(request.actor, given, streams=True)

    def events() -> Iterator[tuple[str, Any]]:
        yield "start", {"conversationId": started.run.conversation_id}
        yield from started.events()
        yield "done", {"html": render_to_string("agents/_run.html", {"run": started.run})}

    return event_stream(events())


class CapForm(forms.Form):
    ai_monthly_token_cap = forms.IntegerField(
        label="Tokens a month, at most",
        min_value=0,
        help_text="Once they are used, all AI waits for the next month. 0 means no cap.",
    )


@member(Role.ADMIN)
def usage_page(request: MemberRequest) -> HttpResponse:
    form = CapForm(posted(request), initial=vars(request.workspace))
    if form.is_valid():
        with shown_on(form):
            update_workspace(request.actor, form.cleaned_data)
            messages.success(request, "The cap is saved.")
            return redirect("ai-usage")
    recent = AgentRun.objects.defer("calls", "record_ids").order_by("-id")[:20]
    return render(request, "agents/usage.html", {"form": form, "usage": usage.summary(), "runs": recent})
