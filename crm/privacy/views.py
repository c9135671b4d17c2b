from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from crm.consents import tokens
from crm.contacts.models import Contact
from crm.privacy import policies, requests, retention, subjects
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.models import AuditEntry
from nukipa.core.audit.services import audit
from nukipa.core.errors import Gone
from nukipa.core.files.services import download
from nukipa.core.jobs.services import latest_job
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on

AUDITED = ["contact.erased", "contact.exported", "contact.export_downloaded"]
AUDITED += ["retention.changed", "retention.confirmed", "retention.applied", "retention.reset"]


@member(Role.ADMIN)
def privacy_page(request: MemberRequest) -> HttpResponse:
    page = page_of(requests.all_requests(), cursor=request.GET.get("cursor"), size=20)
    people = Contact.objects.in_bulk([each.contact_id for each in page.rows])
    context = {
        "page": page,
        "requests": [(each, people.get(each.contact_id)) for each in page.rows],
        "policies": policies.all_policies(),
        "job": latest_job(retention.JOB_KIND),
        "entries": AuditEntry.objects.filter(action__in=AUDITED).order_by("-id")[:15],
    }
    return render(request, "privacy/overview.html", context)


class RequestForm(forms.Form):
    kind = forms.ChoiceField(
        label="What they ask for",
        choices=[("export", "A copy of their data"), ("erasure", "To be erased")],
        widget=forms.RadioSelect,
    )
    reason = forms.CharField(
        required=False, max_length=1000, help_text="It stays in the audit log, so leave their details out."
    )
    email_the_person = forms.BooleanField(label="For a copy: also email the link to them", required=False)


@member(Role.REP)
def new_request(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    contact, form = Contact.objects.get(pk=contact_id), RequestForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            return redirect(requests.create_request(request.actor, form.cleaned_data | {"contact": contact_id}))
    subject = subjects.subject_of(contact)
    held = {"inventory": subjects.inventory(subject), "recipients": subjects.outside_systems(subject)}
    return render(request, "privacy/new.html", {"contact": contact, "form": form, "held": held})


@member(Role.REP)
def request_page(request: MemberRequest, request_id: UUID) -> HttpResponse:
    asked = requests.all_requests().get(pk=request_id)
    context = {"asked": asked, "contact": Contact.objects.filter(pk=asked.contact_id).first()}
    context |= {
        "link": requests.link_for(request.actor, asked),
        "mailing": latest_job("privacy_link", asked.contact_id),
    }
    return render(request, "privacy/request.html", context)


@require_safe
def download_data(request: HttpRequest, token: str) -> HttpResponseBase:
    with tokens.opened(requests.LINK_PURPOSE, token) as content:
        if content is None:
            raise Http404
        asked = requests.all_requests().get(pk=UUID(bytes=content))
        if not asked.has_file:
            raise Gone("This link has expired, and the file is gone. Please ask for your data again.")
        audit(Actor.system("link", label="The link's holder"), "contact.export_downloaded", request_id=asked.pk)
        response = download(asked.file)
    response["Cache-Control"] = "no-store"
    return response


class PolicyForm(forms.Form):
    days = forms.IntegerField(label="After this many days", min_value=1)
    action = forms.ChoiceField()
    enabled = forms.BooleanField(label="Switched on", required=False)


@member(Role.ADMIN)
def policy_page(request: MemberRequest, policy_id: UUID) -> HttpResponse:
    policy = policies.find_policy(policy_id)
    form = PolicyForm(posted(request), initial=vars(policy))
    form.fields["action"].choices = policies.actions_for(policy.entity_type)  # type: ignore[attr-defined]
    if form.is_valid():
        with shown_on(form):
            policies.update_policy(request.actor, policy_id, form.cleaned_data)
            messages.success(request, "The policy is saved.")
            return redirect("retention", policy_id)
    preview = retention.preview(policy)
    examples = retention.due_under(policy).model.objects.filter(pk__in=preview["examples"])
    context = {"policy": policy, "form": form, "count": preview["count"], "examples": examples}
    return render(request, "privacy/policy.html", context)


@require_POST
@member(Role.ADMIN)
def confirm_policy(request: MemberRequest, policy_id: UUID) -> HttpResponse:
    policies.confirm_policy(request.actor, policy_id)
    if "now" in request.GET:
        retention.request_run(request.actor, policy_id)
    return redirect("privacy")
