"""The adapters as connections, and the rests that a provider is given when it cannot serve."""

from functools import partial

from django import forms
from django.db import transaction
from django.utils import timezone

from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.adapters.base import Adapter, Result
from classify.enrichment.models import Outcome, Subject
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, token_field
from nukipa.core.connections.services import fresh_connections
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import admin_ids

HOW_TO_CONNECT = "No enrichment provider is connected. An admin can add one under Settings, Connections."
NEED_AN_ADMIN = (Outcome.QUOTA_SPENT, Outcome.BAD_KEY)
LONG_REST_SECONDS = 3600


class Credentials(forms.Form):
    api_key = token_field("API key")


def provider_of(adapter: type[Adapter]) -> Provider:
    class Config(forms.Form):
        cost_per_lookup = forms.FloatField(
            required=False,
            initial=adapter.usual_cost,
            min_value=0,
            max_value=1000,
            help_text="In dollars, under your plan. The monthly budget is counted in these.",
        )

    test = partial(_test, adapter)
    return Provider(adapter.name, adapter.label, adapter.purpose, Credentials, Config, test, group="Enrichment")


def _test(adapter: type[Adapter], connection: Connection) -> str:
    report = adapter(connection).test()
    end_rests(connection.provider)
    return report


def connected() -> dict[str, Adapter]:
    """Read afresh each time, since a long job must notice a rest or a deleted key."""
    return {each.provider: ADAPTERS[each.provider](each) for each in fresh_connections() if each.provider in ADAPTERS}


def end_rests(provider: str) -> None:
    Connection.objects.filter(provider=provider).update(cursor={}, problem="")


def reason_to_hold_off(adapter: Adapter, subject: Subject) -> Result | None:
    rest = adapter.connection.cursor.get(subject)
    if rest and (left := rest["until"] - timezone.now().timestamp()) > 0:
        outcome = Outcome(rest["outcome"])
        return Result(outcome, adapter.name, error=rest["error"] or adapter.result(outcome).error, wait=left)
    wait = adapter.check_rate_limit(subject)
    return adapter.result(Outcome.THROTTLED, wait) if wait else None


@transaction.atomic
def heed(adapter: Adapter, subject: Subject, result: Result) -> None:
    """Rests are by subject, as providers' limits and key scopes are by route."""
    needs_admin = result.outcome in NEED_AN_ADMIN
    seconds = LONG_REST_SECONDS if needs_admin else 0 if result.outcome == Outcome.NOT_READY else result.wait
    if not seconds and subject not in adapter.connection.cursor:
        return
    # A key that was replaced during the call is not to blame.
    same_key = Connection.objects.filter(
        pk=adapter.connection.pk, sealed_credentials=adapter.connection.sealed_credentials
    )
    if (connection := same_key.select_for_update(no_key=True).first()) is None:
        return
    connection.cursor.pop(subject, None)
    if seconds:
        connection.cursor[subject.value] = {
            "until": timezone.now().timestamp() + seconds,
            "outcome": result.outcome if needs_admin else Outcome.THROTTLED,
            "error": result.error if needs_admin else "",
        }
    if needs_admin and not connection.problem:
        notify(admin_ids(), f"{result.error} Enrichment skips it.", link=f"/settings/connections/{adapter.name}/")
    connection.problem = next((rest["error"] for rest in connection.cursor.values() if rest["error"]), "")
    connection.save(update_fields=["cursor", "problem"])
