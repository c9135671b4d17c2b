from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.keys import services
from nukipa.core.keys.models import ApiKey
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on


class KeyForm(forms.Form):
    name = forms.CharField(max_length=200, widget=forms.TextInput({"placeholder": "What will use it?"}))
    role = forms.ChoiceField(choices=Role.choices, initial=Role.REP)


@member(Role.ADMIN)
def key_list(request: MemberRequest) -> HttpResponse:
    form, secret = KeyForm(posted(request)), ""
    if form.is_valid():
        with shown_on(form):
            _, secret = services.create_key(request.actor, form.cleaned_data)
            form = KeyForm()
    keys = ApiKey.objects.order_by(F("revoked_at").desc(nulls_first=True), "-id")
    return render(request, "settings/keys.html", {"form": form, "keys": keys, "secret": secret})


@require_POST
@member(Role.ADMIN)
def revoke(request: MemberRequest, key_id: UUID) -> HttpResponse:
    services.revoke_key(request.actor, key_id)
    messages.success(request, "The key is revoked.")
    return redirect("keys")
