import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command

from nukipa.core.apps import load_hooks
from nukipa.core.workspaces import first_run
from nukipa.runtime.launcher import Listener, only_launcher, supervise
from nukipa.runtime.processes import stop_requested
from nukipa.runtime.schema import ensure_schema
from nukipa.runtime.services import ping_valkey, require_external, running_services


def add_listener_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default 127.0.0.1)")
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (default 8000)")


class Command(BaseCommand):
    help = "Start all of Nukipa, and stop it again on Ctrl-C or SIGTERM."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_listener_arguments(parser)
        parser.add_argument("--demo", action="store_true", help="add a workspace of invented leads")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        listener = Listener(host, port)
        stop = stop_requested()
        with only_launcher():
            listener.check_free()
            settings.HOME.remember_address(listener.url)
            if not os.environ.get("NUKIPA_BASE_URL"):
                settings.BASE_URL = listener.url
            if "valkey" not in settings.EMBEDDED_SERVICES:
                require_external("REDIS_URL", ping_valkey)
            with running_services() as services:
                ensure_schema()
                if demo and not stop.is_set():
                    load_hooks()
                    call_command("demo", stdout=self.stderr._out)
                greeting = self.greeting(listener)
                supervise(listener, services, stop, on_ready=lambda: self.say(greeting))

    def greeting(self, listener: Listener) -> str:
        lines = [f"Nukipa is running at {settings.BASE_URL}", f"Its data folder is {settings.HOME.path}"]
        if listener.url != settings.BASE_URL:
            lines.append(f"It listens on {listener.url}")
        elif listener.is_on_all_addresses:
            lines.append("Set NUKIPA_BASE_URL to its public address, so that links work on other machines.")
        if first_run.is_open():
            lines += ["", "Create the first admin and workspace with this one-time link:", first_run.link()]
        return "\n".join([*lines, "", "Ctrl-C stops it."])

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
