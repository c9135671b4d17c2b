"""Lets this process reach its own fakes and nothing else, whatever address a request names."""

import socket
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from nukipa.core.connections.providers import providers


@contextmanager
def sealed_off(fake):
    """Sends every provider's calls to the fake. Any other name fails unresolved, and any other address unreached."""
    allowed = (urlsplit(fake.url).hostname, urlsplit(fake.url).port)
    look_up = socket.getaddrinfo

    def look_up_only_the_fake(host, port, *args, **kwargs):
        if (host, port) != allowed:
            raise socket.gaierror(socket.EAI_NONAME, "Stopped by the tests")
        return look_up(host, port, *args, **kwargs)

    def only_to_the_fake(connect):
        def guarded(self, address):
            # The embedded servers listen on Unix sockets, which no address in a request can name.
            if self.family != socket.AF_UNIX and tuple(address[:2]) != allowed:
                raise ConnectionRefusedError("Stopped by the tests")
            return connect(self, address)

        return guarded

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", look_up_only_the_fake)
        for name in ("connect", "connect_ex"):
            patch.setattr(socket.socket, name, only_to_the_fake(getattr(socket.socket, name)))
        for name in providers:
            patch.setenv(f"NUKIPA_{name.upper()}_BASE_URL", fake.url)
        patch.setenv("no_proxy", "*")
        yield
