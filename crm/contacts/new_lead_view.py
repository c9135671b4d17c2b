from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from crm.contacts import services
from crm.contacts.models import Contact
from nukipa.core.actors import Role
from nukipa.core.errors import Conflict
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on


class NewLeadForm(forms.Form):
    first_name = forms.CharField(required=False, max_length=200, widget=forms.TextInput({"autofocus": True}))
    last_name = forms.CharField(required=False, max_length=200)
    email = forms.CharField(required=False, widget=forms.EmailInput, help_text="An email or a phone is enough.")
    phone = forms.CharField(required=False, widget=forms.TelInput)
    company_name = forms.CharField(label="Company", required=False, max_length=200)
    job_title = forms.CharField(required=False, max_length=200)
    is_test = forms.BooleanField(label="This is a test contact", required=False)


@member(Role.REP)
def new_lead(request: MemberRequest) -> HttpResponse:
    form, known = NewLeadForm(posted(request)), None
    if form.is_valid():
        with shown_on(form):
            try:
                return redirect(services.create_contact(request.actor, form.cleaned_data))
            except Conflict as conflict:
                known = Contact.objects.get(pk=conflict.details["id"]) if conflict.details else None
                raise
    return render(request, "leads/new.html", {"form": form, "known": known})
