from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from nukipa.core.wording import counted
from nukipa.runtime.backups import archive, restoring
from nukipa.runtime.launcher import only_launcher
from nukipa.runtime.locks import FileLock
from nukipa.runtime.processes import interrupt_on_sigterm
from nukipa.runtime.services import running_services


class Command(BaseCommand):
    help = "Bring back a backup, while Nukipa is stopped. Sends are then held until an admin releases them."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="delete what the database holds")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        with interrupt_on_sigterm(), only_launcher(), FileLock(settings.HOME.lock_path("restore")) as restoring_now:
            restoring_now.try_exclusive()
            with archive.reading(file) as backup:
                restoring.check_usable(file, backup)
                with running_services():
                    count = restoring.restore(backup, replace, say=lambda text: self.stderr.write(text, str))
        self.stdout.write(
            f"Restored {counted(count, 'workspace')}, as of {backup.manifest.taken_at:%Y-%m-%d %H:%M} UTC.\n"
            "Sends are held in each until one of its admins releases them, under Settings, Status."
        )
