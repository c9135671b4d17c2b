from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from crm.contacts.models import Contact
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.commands import inside_workspace
from nukipa.core.workspaces.models import current_workspace
from nukipa.demo import services

USUAL_COUNT = 200


class Command(BaseCommand):
    help = "Add invented leads, marked as test contacts, to a workspace."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--workspace", metavar="SLUG", help="default: a demo workspace, filled once")
        parser.add_argument("--contacts", type=int, metavar="N", help=f"default {USUAL_COUNT}")

    def handle(self, *args: Any, workspace: str | None, contacts: int | None, **options: Any) -> None:
        if contacts is not None and contacts < 0:
            raise CommandError("--contacts cannot be negative.")
        with inside_workspace(workspace) if workspace else workspace_scope(services.demo_workspace_id()):
            if contacts is None:
                contacts = USUAL_COUNT if workspace or not Contact.objects.exists() else 0
            services.add_leads(contacts, self.report if contacts > services.BATCH else lambda done: None)
            if contacts:
                self.stdout.write(f"Added {contacts:,} invented leads to the workspace {current_workspace().slug}.")

    def report(self, done: int) -> None:
        self.stderr.write(f"{done:,} ...", style_func=str)
