from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.companies.models import Company
from crm.contacts import search
from crm.contacts.models import Contact
from crm.deals import pipeline, services
from crm.deals.models import CLOSED, Deal
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import DayField, MemberField, PickerField, filled_rows, posted, shown_as_message, shown_on
from nukipa.core.web.responses import changed

CARDS_PER_STAGE = 30


def deals_matching(query: Any) -> QuerySet[Deal]:
    """By the parameters that the lead list and the reports also use."""
    deals = Deal.objects.all() if query.get("archived") else Deal.objects.filter(archived_at=None)
    for name in ("owner", "created_from", "created_to"):
        deals = deals.filter(search.condition_on(name, [value for value in query.getlist(name) if value]))
    return deals


@member()
def board(request: MemberRequest) -> HttpResponse:
    deals, only = deals_matching(request.GET), request.GET.get("stage")
    standings, stages = pipeline.standings(deals), pipeline.stages()
    cursor, size = (request.GET.get("cursor"), 100) if only in stages else (None, CARDS_PER_STAGE)
    columns = [
        {
            "key": key,
            "label": label,
            "standing": standings[key],
            "page": page_of(deals.filter(stage=key).select_related("contact", "company"), "-id", cursor, size),
        }
        for key, label in stages.items()
        if only not in stages or key == only
    ]
    context = {"columns": columns, "is_one_stage": only in stages, "has_deals": Deal.objects.exists()}
    context["has_archived"] = Deal.objects.exclude(archived_at=None).exists()
    return render(request, "deals/board.html", context)


class DealForm(forms.Form):
    name = forms.CharField(max_length=200, widget=forms.TextInput({"autofocus": True}))
    amount = forms.DecimalField(required=False, min_value=0, decimal_places=2, max_digits=15)
    currency = forms.CharField(max_length=3, initial="EUR")
    stage = forms.ChoiceField(choices=lambda: pipeline.stages().items())
    contact = PickerField(Contact, "leads")
    company = PickerField(Company, "companies")
    owner_user_id = MemberField(label="Owner")
    expected_close = DayField()


def _start_of_a_deal(request: MemberRequest) -> dict[str, Any]:
    cleaners = {name: services.CLEANERS[name] for name in ("contact", "company")}
    linked = values.clean_fields(request.GET, cleaners)
    contact = linked.get("contact")
    company = linked.get("company") or (contact and contact.company)
    return {
        "name": str(company or contact or ""),
        "contact": contact and contact.pk,
        "company": company and company.pk,
        "owner_user_id": (contact and contact.owner_user_id) or request.user.pk,
        "currency": Deal.objects.order_by("-id").values_list("currency", flat=True).first() or "EUR",
    }


@member(Role.REP)
def new_deal(request: MemberRequest) -> HttpResponse:
    form = DealForm(posted(request), initial=_start_of_a_deal(request))
    if form.is_valid():
        with shown_on(form):
            deal = services.create_deal(request.actor, form.cleaned_data)
            return redirect(deal.contact if deal.contact and "contact" in request.GET else "deals")
    return render(request, "deals/edit.html", {"form": form})


@member()
def deal_page(request: MemberRequest, deal_id: UUID) -> HttpResponse:
    deal = Deal.objects.get(pk=deal_id)
    form = DealForm(posted(request), initial=vars(deal) | {"contact": deal.contact_id, "company": deal.company_id})
    del form.fields["name"].widget.attrs["autofocus"]
    if request.method == "POST":
        request.actor.require(Role.REP)
    if form.is_valid():
        with shown_on(form):
            services.update_deal(request.actor, deal_id, form.cleaned_data)
            messages.success(request, "The deal is saved.")
            return redirect("deals")
    return render(request, "deals/edit.html", {"form": form, "deal": deal})


@require_POST
@member(Role.REP)
def move(request: MemberRequest, deal_id: UUID) -> HttpResponse:
    deal = services.update_deal(request.actor, deal_id, {"stage": request.POST.get("stage")})
    return changed(request, f"“{deal}” is now at {pipeline.stages()[deal.stage]}.")


@require_POST
@member(Role.REP)
def delete(request: MemberRequest, deal_id: UUID) -> HttpResponse:
    services.delete_deal(request.actor, deal_id)
    messages.success(request, "The deal is deleted.")
    return redirect("deals")


class StageForm(forms.Form):
    key = forms.CharField(required=False, widget=forms.HiddenInput)
    label = forms.CharField(label="Stage", max_length=50)


StageFormSet = forms.formset_factory(StageForm, extra=0, can_delete=True, can_order=True, max_num=100)


@member(Role.ADMIN)
def stage_settings(request: MemberRequest) -> HttpResponse:
    stored = pipeline.stage_list()
    rows = StageFormSet(posted(request), initial=[each for each in stored if each["key"] not in CLOSED])
    if rows.is_valid():
        with shown_as_message(request):
            pipeline.set_stages(request.actor, filled_rows(rows) + [each for each in stored if each["key"] in CLOSED])
            messages.success(request, "The stages are saved.")
            return redirect("pipeline")
    return render(request, "settings/pipeline.html", {"rows": rows})
