"""Shared by the commands that act on a workspace."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.core.management import CommandError

from nukipa.core import values
from nukipa.core.errors import Conflict
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.services import find_workspace_id


@contextmanager
def errors_as_messages() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise CommandError(values.describe(error)) from error
    except Conflict as error:
        raise CommandError(error.message) from error


@contextmanager
def inside_workspace(slug: str) -> Iterator[None]:
    workspace_id = find_workspace_id(slug)
    if workspace_id is None:
        raise CommandError(f"No workspace has the slug {slug}. `nukipa workspace list` shows those that exist.")
    with workspace_scope(workspace_id), errors_as_messages():
        yield
