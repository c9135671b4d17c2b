import socket
from urllib.parse import urlsplit

import httpx2
import pytest

from tests.guards.sealed import sealed_off
from tests.support.fakes import FakeServer


def test_only_the_fake_can_be_reached():
    with FakeServer() as allowed, FakeServer() as other, sealed_off(allowed):
        assert httpx2.get(allowed.url).status_code == 200
        for url in (other.url, allowed.url.replace("127.0.0.1", "localhost")):
            with pytest.raises(httpx2.ConnectError, match="Stopped by the tests"):
                httpx2.get(url)
        with socket.socket() as direct, pytest.raises(ConnectionRefusedError, match="Stopped by the tests"):
            direct.connect(("127.0.0.1", urlsplit(other.url).port))
        assert (len(allowed.requests), other.requests) == (1, [])
