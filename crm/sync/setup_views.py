"""The field map's editor, and signing in with OAuth."""

import secrets

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from crm.contacts.services import OPT_OUTS
from crm.sync import fields, oauth
from crm.sync.models import Strategy
from crm.sync.vendors import VENDORS
from nukipa.core.actors import Role
from nukipa.core.connections.providers import ProviderError
from nukipa.core.connections.services import find_connection, update_connection
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on

SESSION_KEY = "sync_sign_in"


@member(Role.ADMIN)
def field_map(request: MemberRequest, name: str) -> HttpResponse:
    if name not in VENDORS or (connection := find_connection(name)) is None:
        return redirect("sync")
    chosen, strategies = VENDORS[name](connection).map, connection.config.get("field_strategies", {})
    labels = fields.labels()
    labels |= {ours: ours for ours in chosen if ours not in labels}
    form = forms.Form(posted(request))
    for ours, label in labels.items():
        form.fields[f"to-{ours}"] = forms.CharField(
            required=False,
            initial=chosen.get(ours),
            widget=forms.TextInput({"aria-label": f"{label} in {connection}", "placeholder": "Not synced"}),
        )
        form.fields[f"wins-{ours}"] = forms.ChoiceField(
            required=False,
            initial=strategies.get(ours),
            choices=[("", "As for the connection"), *Strategy.choices],
            widget=forms.Select({"aria-label": f"{label} in a conflict"}),
        )
    if form.is_valid():
        with shown_on(form):
            typed, usual = form.cleaned_data, VENDORS[name].default_map
            config = {
                "field_map": {ours: to for ours in labels if (to := typed[f"to-{ours}"]) != usual.get(ours, "")},
                "field_strategies": {ours: typed[f"wins-{ours}"] for ours in labels},
            }
            update_connection(request.actor, connection.pk, {"config": config})
            messages.success(request, "The field map is saved.")
            return redirect("sync-fields", name)
    rows = [(label, form[f"to-{ours}"], form[f"wins-{ours}"], ours in OPT_OUTS) for ours, label in labels.items()]
    return render(request, "sync/fields.html", {"connection": connection, "form": form, "rows": rows})


@member(Role.ADMIN)
def sign_in(request: MemberRequest, name: str) -> HttpResponse:
    connection = find_connection(name) if name in VENDORS else None
    if connection is None or not connection.credentials.get("client_id"):
        messages.error(request, "Save your app's client id and secret first.")
        return redirect("sync")
    state, verifier = secrets.token_urlsafe(32), secrets.token_urlsafe(64)
    request.session[SESSION_KEY] = {"state": state, "verifier": verifier, "name": name, "id": str(connection.pk)}
    return redirect(oauth.authorize_url(connection, VENDORS[name].grant, state, verifier))


@member(Role.ADMIN)
def signed_in(request: MemberRequest) -> HttpResponse:
    begun = request.session.pop(SESSION_KEY, None)
    connection = begun and find_connection(begun["name"])
    if not connection or str(connection.pk) != begun["id"] or request.GET.get("state") != begun["state"]:
        messages.error(request, "This sign-in was not started here, or has been used. Start it again.")
        return redirect("sync")
    try:
        if not (code := request.GET.get("code")):
            raise ProviderError(f"{connection} did not grant access.")
        oauth.finish(request.actor, connection, VENDORS[connection.provider].grant, code, begun["verifier"])
        messages.success(request, f"You are signed in at {connection}.")
    except ProviderError as error:
        messages.error(request, str(error))
    return redirect("connection", connection.provider)
