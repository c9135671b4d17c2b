import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.db import transaction

from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import create_user, password_reset_link, reclaim
from nukipa.core.actors import Actor, Role
from nukipa.core.keys.services import create_key
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces import services
from nukipa.core.workspaces.commands import errors_as_messages


class Command(BaseCommand):
    help = "Create a workspace with its admin and an admin API key, or list the workspaces."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list")
        create = actions.add_parser("create")
        create.add_argument("slug")
        create.add_argument("--admin", required=True, metavar="EMAIL")
        create.add_argument("--password", help="for a new user; without it, a link to set one is printed")
        create.add_argument("--name", help="the name that members see (default: the slug)")
        create.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for workspace in services.load_workspaces(services.all_workspace_ids()):
                self.stdout.write(f"{workspace.slug}\t{workspace.name}")
        else:
            with errors_as_messages():
                self.create(**options)

    def create(
        self, slug: str, admin: str, password: str | None, name: str | None, as_json: bool, **options: Any
    ) -> None:
        with transaction.atomic():
            existing = User.objects.filter(email=admin.strip().lower()).first()
            user = existing or create_user(email=admin, password=password)
            was_reset = reclaim(user, password)
            workspace = services.create_workspace(slug=slug, admin=user, given={"name": name or slug})
            with workspace_scope(workspace.pk):
                _, secret = create_key(Actor.system("command"), {"name": "First key", "role": Role.ADMIN})
        if was_reset:
            self.stderr.write(f"Another workspace's admin may know the password of {user.email}, so it was replaced.")
        elif existing:
            self.stderr.write(f"{user.email} has an account already, and keeps its password.")
        if not user.has_usable_password():
            self.stderr.write(f"{user.email} can set a password at {password_reset_link(user)}")
        if as_json:
            self.stdout.write(json.dumps({"workspace": workspace.slug, "api_key": secret}))
        else:
            self.stdout.write(f"Created the workspace {workspace.slug}. Its API key, shown only now: {secret}")
