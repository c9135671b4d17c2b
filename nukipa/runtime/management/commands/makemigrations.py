from typing import Any

from django.core.management.commands import makemigrations

from nukipa.runtime.roles import as_owner


class Command(makemigrations.Command):
    def execute(self, *args: Any, **options: Any) -> None:
        # The app role does not exist before the first migration.
        with as_owner():
            super().execute(*args, **options)
