from typing import Any

from django.core.management.commands import migrate

from nukipa.runtime.schema import changing_schema


class Command(migrate.Command):
    def execute(self, *args: Any, **options: Any) -> None:
        with changing_schema():
            super().execute(*args, **options)
