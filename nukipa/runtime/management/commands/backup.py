from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.template.defaultfilters import filesizeformat

from nukipa.runtime.backups.taking import take_backup
from nukipa.runtime.processes import interrupt_on_sigterm

WARNING = (
    "Warning: this file holds everyone's data in every workspace, and the secret key that decrypts their stored "
    "credentials. It is not encrypted itself. Keep it as safe as the server, and let old copies expire."
)


class Command(BaseCommand):
    help = "Write the data, the files and the encryption key to one file. Nukipa may be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with interrupt_on_sigterm():
            take_backup(file)
        self.stderr.write(WARNING)
        self.stdout.write(f"Wrote {file} ({' '.join(filesizeformat(file.stat().st_size).split())}).")
