from typing import Any

from django.core.management import BaseCommand

from nukipa.celery import app
from nukipa.runtime import presence


class Command(BaseCommand):
    help = "Run only the scheduler. A second one does no harm: it only wakes the workers."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        presence.serve_as(presence.BEAT)
        app.start(["--quiet", "beat"])
