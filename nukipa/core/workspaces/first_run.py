"""The one-time link that makes the first admin. It works only while nobody has an account."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import create_user
from nukipa.core.actors import Role
from nukipa.core.errors import Conflict
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces import services
from nukipa.core.workspaces.members import add_member
from nukipa.core.workspaces.models import Workspace


def _token() -> str:
    return salted_hmac("nukipa.first-run", "token", algorithm="sha256").hexdigest()[:32]


def is_open() -> bool:
    return not User.objects.filter(is_invented=False).exists()


def link() -> str:
    return settings.BASE_URL + reverse("first-run", args=[_token()])


def accepts(token: str) -> bool:
    return constant_time_compare(token, _token()) and is_open()


@transaction.atomic
def set_up(*, name: str, email: str, password: str, workspace: Mapping[str, Any]) -> tuple[User, Workspace]:
    """Returns the new operator, and the workspace to open: the demo, if there is one."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended('first run', 0))")
    if not is_open():
        raise Conflict("Nukipa has been set up already.")
    user = create_user(email=email, password=password, name=name, is_operator=True)
    opened = services.create_workspace(slug=services.free_slug(workspace["name"]), admin=user, given=workspace)
    for other in services.load_workspaces(services.all_workspace_ids()):
        if other.is_demo:
            with workspace_scope(other.pk):
                add_member(user, Role.ADMIN)
            opened = other
    return user, opened
