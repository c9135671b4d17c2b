"""Only servers that these tests start are ever connected to."""

import gzip
import socket
import threading
import time
from contextlib import suppress

import httpx2
import pytest

from nukipa.core.outbound.addresses import PrivateAddress, allowed_addresses, is_public
from nukipa.core.outbound.http import http_client
from nukipa.core.outbound.sockets import guarded_socket
from tests.support.fakes import FakeServer


@pytest.mark.parametrize("address", ["::127.0.0.1", "64:ff9b:1::1", "2001::1", "fe80::1%1", "198.18.0.1", "240.0.0.1"])
def test_rarer_addresses_that_are_not_public(address):
    assert not is_public(address)


def test_one_private_address_among_public_ones_refuses_the_name(monkeypatch):
    found = [(0, 0, 0, "", (address, 443)) for address in ("93.184.216.34", "10.0.0.1")]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **kwargs: found)
    with pytest.raises(PrivateAddress):
        allowed_addresses("receiver.test", 443)


def test_other_spellings_of_loopback_and_plain_sockets_are_refused():
    with FakeServer() as server, http_client(tenant_address=True) as client:
        port = httpx2.URL(server.url).port
        for host in ("127.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]"):
            with pytest.raises(httpx2.ConnectError, match="private or loopback"):
                client.get(f"http://{host}:{port}/")
        with pytest.raises(PrivateAddress):
            guarded_socket("127.0.0.1", port, 1)
        assert server.requests == []


def test_a_name_is_looked_up_once_so_it_cannot_change_after_the_check(receiver, monkeypatch):
    asked, real = [], socket.getaddrinfo

    def look_up(host, *args, **kwargs):
        asked.append(host)
        return real("127.0.0.1", *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    with http_client(tenant_address=True) as client:
        client.get(receiver.url.replace("127.0.0.1", "receiver.test"))
    assert asked == ["receiver.test", "127.0.0.1"]
    assert receiver.requests[0].headers["Host"].startswith("receiver.test:")


def test_a_redirect_is_checked_too(monkeypatch):
    verdicts = iter([True, False])  # The first server stands in for a public one.
    monkeypatch.setattr("nukipa.core.outbound.addresses.is_public", lambda address: next(verdicts))
    with FakeServer() as outer, FakeServer() as inner, http_client(tenant_address=True) as client:
        outer.script.append((302, {}, {"Location": inner.url}))
        with pytest.raises(httpx2.ConnectError, match="private or loopback"):
            client.get(outer.url, follow_redirects=True)
        assert (len(outer.requests), inner.requests) == (1, [])


def test_a_proxy_in_the_environment_is_no_way_round(monkeypatch):
    with FakeServer() as proxy, FakeServer() as server:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        with http_client(tenant_address=True) as client, pytest.raises(httpx2.ConnectError, match="private"):
            client.get(server.url)
        assert proxy.requests == []


def test_large_and_compressed_answers_are_refused(receiver):
    receiver.script += [(200, b"x" * 101), (200, gzip.compress(b"x" * 5000), {"Content-Encoding": "gzip"})]
    with http_client(tenant_address=True, most_bytes=100) as client:
        for reason in ("larger", "compressed"):
            with pytest.raises(httpx2.ReadError, match=reason):
                client.get(receiver.url)


@pytest.mark.parametrize("start", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n"])
def test_an_answer_that_drips_meets_the_deadline(configure, start):
    configure(ALLOW_PRIVATE_HOSTS=True)

    def drip():
        with suppress(OSError), server.accept()[0] as peer:
            peer.sendall(start)
            for _ in range(250):
                time.sleep(0.02)
                peer.sendall(b"x")

    with socket.create_server(("127.0.0.1", 0)) as server, http_client(tenant_address=True, seconds=0.2) as client:
        threading.Thread(target=drip, daemon=True).start()
        began = time.monotonic()
        with pytest.raises(httpx2.ReadTimeout):
            client.get(f"http://127.0.0.1:{server.getsockname()[1]}/")
        assert time.monotonic() - began < 3
