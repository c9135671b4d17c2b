from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError, providers
from nukipa.core.crypto import encrypt
from nukipa.core.errors import Conflict, invalid
from nukipa.core.events.services import publish
from nukipa.core.ids import new_token
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import forget, lock_name, once_per_scope

fresh_connections = prepared(lambda: Connection.objects.all())


def find_connection(provider: str) -> Connection | None:
    return all_connections().get(provider)


def all_connections() -> dict[str, Connection]:
    return once_per_scope("connections", lambda: {each.provider: each for each in fresh_connections()})


@transaction.atomic
def create_connection(actor: Actor, given: Mapping[str, Any]) -> Connection:
    actor.require(Role.ADMIN)
    name = values.clean_field("provider", given.get("provider"), lambda name: values.choice(name, list(providers)))
    lock_name("connections")
    if existing := Connection.objects.filter(provider=name).first():
        raise Conflict(f"{existing} is connected already. Change or delete that connection.", id=existing.pk)
    return _save(actor, Connection(provider=name, webhook_token=new_token()), {}, given, "connection.created")


@transaction.atomic
def update_connection(actor: Actor, connection_id: UUID, given: Mapping[str, Any]) -> Connection:
    """Settings and credentials that are left out keep their values."""
    actor.require(Role.ADMIN)
    connection = Connection.objects.select_for_update(no_key=True).get(pk=connection_id)
    return _save(actor, connection, connection.credentials, given, "connection.changed")


def _save(
    actor: Actor, connection: Connection, stored: dict[str, Any], given: Mapping[str, Any], action: str
) -> Connection:
    parts = values.clean_fields(given, {"credentials": values.json_object, "config": values.json_object})
    spec, new_credentials = connection.spec, parts.get("credentials", {})
    config = _validate("config", spec.config, connection.config | parts.get("config", {}))
    if any(stored.values()) and any(config.get(name) != connection.config.get(name) for name in spec.destination):
        if not new_credentials:
            raise invalid("credentials", "Enter the credentials again when you change where they are sent.")
        stored = {}
    if config != connection.config:
        connection.cursor = {}
    connection.config, connection.problem, connection.due_at = config, "", timezone.now() if spec.poll else None
    connection.sealed_credentials = encrypt(_validate("credentials", spec.credentials, stored | new_credentials))
    connection.save()
    audit(actor, action, provider=connection.provider, credentials_changed=bool(new_credentials))
    forget("connections")
    publish("connection.saved", {"connection_id": connection.pk, "provider": connection.provider}, actor=actor)
    return connection


def _validate(part: str, form_class: type[forms.Form], given: dict[str, Any]) -> dict[str, Any]:
    defaults = {name: field.initial for name, field in form_class.base_fields.items() if field.initial is not None}
    form = form_class(defaults | given)
    errors = {name: ["Is not a setting of this provider."] for name in given if name not in form.fields}
    for name, field in form.fields.items():
        if type(field).to_python is forms.CharField.to_python and not isinstance(given.get(name, ""), str | None):
            errors[name] = ["Must be text."]
    errors = errors or {name: list(map(str, messages)) for name, messages in form.errors.items()}
    if errors:
        raise ValidationError({f"{part}.{name}": messages for name, messages in errors.items()})
    return form.cleaned_data


@transaction.atomic
def delete_connection(actor: Actor, connection_id: UUID) -> None:
    actor.require(Role.ADMIN)
    connection = Connection.objects.get(pk=connection_id)
    connection.delete()
    audit(actor, "connection.deleted", provider=connection.provider)
    forget("connections")


def check_connection(actor: Actor, connection: Connection) -> tuple[bool, str]:
    actor.require(Role.ADMIN)
    if connection.spec.test is None:
        raise Conflict(f"{connection} has no test that sends nothing. Send yourself a message instead.")
    try:
        return True, connection.spec.test(connection)
    except ProviderError as error:
        return False, str(error)
