from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.companies import services
from crm.companies.models import Company
from crm.timeline.stories import recent_among
from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on


class CompanyForm(forms.Form):
    name = forms.CharField(max_length=200)
    domain = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "example.com"}))
    industry = forms.CharField(required=False, max_length=200)
    size = forms.IntegerField(label="Employees", required=False, min_value=0)


@member()
def company_list(request: MemberRequest) -> HttpResponse:
    query = request.GET.get("q", "")
    page = page_of(services.search_companies(query), "name_key", request.GET.get("cursor"))
    return render(request, "companies/list.html", {"page": page, "query": query})


@member(Role.REP)
def new_company(request: MemberRequest) -> HttpResponse:
    form = CompanyForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            return redirect("company", services.create_company(request.actor, form.cleaned_data).pk)
    return render(request, "companies/new.html", {"form": form})


@member()
def company_page(request: MemberRequest, company_id: UUID) -> HttpResponse:
    company = Company.objects.get(pk=company_id)
    form = CompanyForm(posted(request), initial=forms.model_to_dict(company))
    if request.method == "POST":
        request.actor.require(Role.REP)
    if form.is_valid():
        with shown_on(form):
            services.update_company(request.actor, company_id, form.cleaned_data)
            messages.success(request, "The company is saved.")
            return redirect("company", company_id)
    people = page_of(company.contacts.all(), cursor=request.GET.get("cursor"))
    context = {"company": company, "form": form, "page": people, "timeline": recent_among(company.contacts.all())}
    return render(request, "companies/company.html", context)


@require_POST
@member(Role.REP)
def delete_company(request: MemberRequest, company_id: UUID) -> HttpResponse:
    services.delete_company(request.actor, company_id)
    messages.success(request, "The company is deleted. Its people stay.")
    return redirect("companies")
