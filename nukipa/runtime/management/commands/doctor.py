from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from nukipa.runtime.doctor.examination import examine
from nukipa.runtime.doctor.findings import conclude


class Command(BaseCommand):
    help = "Check the set-up, and give a cause and a remedy for what is wrong. Changes nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="print the findings as JSON")

    def handle(self, *args: Any, json: bool, **options: Any) -> None:
        conclude(examine(), as_json=json, write=self.stdout.write)
