"""The `nukipa` command: Django's command line, with PostgreSQL and Valkey made available around it."""

import os
import sys

import django
from django.core.management import execute_from_command_line, get_commands

from nukipa.runtime.errors import StartupError

# `up` starts the services itself, after the checks that should fail quickly, and for its children too.
WITHOUT_SERVICES = {"check", "collectstatic", "diffsettings", "findstatic", "spectacular", "up"}
ON_ANY_SCHEMA = {"dbshell", "makemigrations", "migrate", "showmigrations", "sqlmigrate"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nukipa.settings")
    try:
        run(["nukipa", *sys.argv[1:]])
    except StartupError as error:
        sys.exit(f"nukipa: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def run(argv: list[str]) -> None:
    django.setup()
    from nukipa.runtime.schema import ensure_schema
    from nukipa.runtime.services import running_services

    command = argv[1] if len(argv) > 1 else "help"
    wants_help = command not in get_commands() or {"-h", "--help"} & set(argv)
    if wants_help or command in WITHOUT_SERVICES or os.environ.get("NUKIPA_SUPERVISED"):
        execute_from_command_line(argv)
        return
    with running_services():
        if command not in ON_ANY_SCHEMA:
            ensure_schema()
        execute_from_command_line(argv)
