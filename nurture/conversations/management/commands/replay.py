import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from nukipa.core.actors import Actor
from nukipa.core.wording import counted
from nukipa.core.workspaces.commands import inside_workspace
from nukipa.core.workspaces.services import all_workspace_ids, load_workspaces
from nurture.conversations.states import replay


class Command(BaseCommand):
    help = "Rebuild each lead's conversation state from its timeline, and report differences. Nothing is sent."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--workspace", metavar="SLUG", help="default: all")
        parser.add_argument("--dry-run", action="store_true", help="only report")
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, *args: Any, workspace: str | None, dry_run: bool, as_json: bool, **options: Any) -> None:
        differences = []
        for slug in [workspace] if workspace else [each.slug for each in load_workspaces(all_workspace_ids())]:
            with inside_workspace(slug):
                for contact_id, stored, replayed in replay(Actor.system("command"), write=not dry_run):
                    differences.append(
                        {"workspace": slug, "contact": str(contact_id), "stored": stored, "replayed": replayed}
                    )
        if as_json:
            self.stdout.write(json.dumps({"differences": differences}))
            return
        for each in differences:
            self.stdout.write("{workspace} {contact}: stored {stored}, replayed {replayed}".format(**each))
        self.stdout.write(
            f"{counted(len(differences), 'difference')}{', put right' if differences and not dry_run else ''}."
        )
