from argparse import ArgumentParser
from typing import Any

import uvicorn
from django.core.management import BaseCommand

from nukipa.runtime import presence
from nukipa.runtime.management.commands.up import add_listener_arguments


class Command(BaseCommand):
    help = "Run only the web server."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_listener_arguments(parser)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        presence.serve_as(presence.WEB)
        uvicorn.run(
            "nukipa.asgi:application",
            host=host,
            port=port,
            log_config=None,
            # Addresses hold search terms and secret tokens.
            access_log=False,
            # NUKIPA_TRUSTED_PROXIES decides whose headers count.
            proxy_headers=False,
            server_header=False,
            lifespan="off",
            ws_max_size=4096,
            timeout_graceful_shutdown=5,
        )
