"""The `nukipa` command: Django's command line, with PostgreSQL and Valkey made available around it."""

import gc
import logging
import os
import sys

import django
from django.core.management import execute_from_command_line, get_commands

from nukipa.core.apps import CoreConfig
from nukipa.runtime.doctor import findings
from nukipa.runtime.errors import StartupError
from nukipa.runtime.home import Home

WITHOUT_SERVICES = {"check", "collectstatic", "diffsettings", "findstatic", "spectacular"}
# These start the services themselves, after the checks that should fail quickly.
WITHOUT_SERVICES |= {"doctor", "restore", "up"}
# A backup is of the database as it is: it is what one takes before a migration.
ON_ANY_SCHEMA = {"backup", "dbshell", "makemigrations", "migrate", "showmigrations", "sqlmigrate"}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nukipa.settings")
    is_doctor = sys.argv[1:2] == ["doctor"]
    Home.makes_secrets = not is_doctor
    try:
        run(["nukipa", *sys.argv[1:]])
    except StartupError as error:
        if is_doctor:
            findings.conclude([findings.refusal("settings", error)], "--json" in sys.argv, sys.stdout.write)
        sys.exit(f"nukipa: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def _set_up_django() -> None:
    """What is imported stays for good, so the collector need not walk it, now or later."""
    gc.disable()
    django.setup()
    gc.freeze()
    gc.enable()


def run(argv: list[str]) -> None:
    CoreConfig.does_work = argv[1:2] not in (["up"], ["beat"])
    _set_up_django()
    from nukipa.core import logs
    from nukipa.runtime.schema import ensure_schema
    from nukipa.runtime.services import running_services

    logs.role = command = argv[1] if len(argv) > 1 else "help"
    logging.captureWarnings(True)
    wants_help = command not in get_commands() or {"-h", "--help"} & set(argv)
    if wants_help or command in WITHOUT_SERVICES or os.environ.get("NUKIPA_SUPERVISED"):
        execute_from_command_line(argv)
        return
    with running_services():
        if command not in ON_ANY_SCHEMA:
            ensure_schema()
        execute_from_command_line(argv)
