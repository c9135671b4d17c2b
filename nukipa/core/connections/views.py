from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.connections import services
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import providers
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on


@member(Role.ADMIN)
def connection_list(request: MemberRequest) -> HttpResponse:
    rows = [
        {"group": each.group, "provider": each, "connection": services.find_connection(each.name)}
        for each in providers.values()
    ]
    rows.sort(key=lambda row: (row["group"], row["connection"] is None))
    return render(request, "settings/connections.html", {"rows": rows})


@member(Role.ADMIN)
def edit(request: MemberRequest, name: str) -> HttpResponse:
    if name not in providers:
        raise Http404
    provider, connection = providers[name], services.find_connection(name)
    credentials = provider.credentials(posted(request))
    config = provider.config(posted(request), initial=connection.config if connection else None)
    if connection:
        for field in credentials.fields.values():
            field.required = False
            field.widget.attrs["placeholder"] = "Leave empty to keep what is stored"
    if credentials.is_valid() and config.is_valid():
        with shown_on(credentials, config):
            typed = {key: value for key, value in credentials.cleaned_data.items() if value}
            given = {"provider": name, "credentials": typed, "config": config.cleaned_data}
            if connection:
                services.update_connection(request.actor, connection.pk, given)
            else:
                services.create_connection(request.actor, given)
            messages.success(request, f"The {provider.label} connection is saved.")
            return redirect("connection", name)
    context = {
        "provider": provider,
        "connection": connection,
        "credentials": credentials,
        "config": config,
        "can_test": provider.test is not None,
    }
    return render(request, "settings/connection.html", context)


@require_POST
@member(Role.ADMIN)
def test(request: MemberRequest, name: str) -> HttpResponse:
    works, detail = services.check_connection(request.actor, get_object_or_404(Connection, provider=name))
    messages.add_message(request, messages.SUCCESS if works else messages.ERROR, detail)
    return redirect("connection", name)


@require_POST
@member(Role.ADMIN)
def remove(request: MemberRequest, name: str) -> HttpResponse:
    services.delete_connection(request.actor, get_object_or_404(Connection, provider=name).pk)
    messages.success(request, "The connection and its credentials are deleted.")
    return redirect("connections")
