import httpx2
import pytest
from django.db import transaction

from nukipa.core.outbound.addresses import is_public
from nukipa.core.outbound.http import http_client
from tests.support.fakes import FakeServer, model_error

KEY = {"provider": "anthropic", "credentials": {"api_key": "sk-very-secret"}}


def test_credentials_are_encrypted_and_never_shown(acme, api, owner):
    made = api.post("connections/", KEY | {"config": {"model": "m"}})
    shown = [
        made,
        api.get("connections/"),
        api.get("audit-log/"),
        acme.browser("admin").get("/settings/connections/anthropic/").text,
    ]
    assert "sk-very-secret" not in str([shown, owner.execute("SELECT * FROM connections_connection").fetchall()])
    assert api.post("connections/", KEY, 409)["id"] == made["id"]


def test_stored_credentials_cannot_be_sent_to_a_new_address(api):
    path = f"connections/{api.post('connections/', KEY)['id']}/"
    assert api.patch(path, {"config": {"model": "other"}})["config"]["model"] == "other"
    assert "credentials" in api.patch(path, {"config": {"base_url": "https://gateway.example"}}, 400)


def test_bad_settings_are_named(api):
    assert "provider" in api.post("connections/", {"provider": "nope"}, 400)
    assert "credentials.api_key" in api.post("connections/", {"provider": "anthropic"}, 400)
    assert "credentials.api_key" in api.post("connections/", KEY | {"credentials": {"api_key": "a\nb"}}, 400)
    assert "config.base_url" in api.post("connections/", KEY | {"config": {"base_url": "ftp://x"}}, 400)
    assert "config.modell" in api.post("connections/", KEY | {"config": {"modell": "x"}}, 400)


def test_the_settings_page_saves_keeps_and_tests_a_key(acme, anthropic):
    admin, page = acme.browser("admin"), "/settings/connections/anthropic/"
    admin.post(page, {"api_key": "typed-key"})
    admin.post(page, {"api_key": "", "model": "claude-other"})
    assert "works with claude-other" in admin.post(f"{page}test/", follow=True).text
    assert anthropic.requests[0].key == "typed-key"
    anthropic.script.append(model_error(401))
    assert "Check the API key" in admin.post(f"{page}test/", follow=True).text


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1", "0.0.0.0", "224.0.0.1"),
        *("::1", "::", "fe80::1", "fc00::1", "fec0::1", "::ffff:127.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"),
    ],
)
def test_what_is_not_public(address):
    assert not is_public(address)


def test_what_is_public():
    assert all(map(is_public, ["93.184.216.34", "2606:2800:220:1::1", "::ffff:93.184.216.34"]))


def test_a_tenants_address_may_be_private_only_if_the_operator_allows_it(configure):
    with FakeServer() as server, http_client(tenant_address=True) as client:
        for address in (server.url, server.url.replace("127.0.0.1", "localhost")):
            with pytest.raises(httpx2.ConnectError, match="NUKIPA_ALLOW_PRIVATE_HOSTS"):
                client.get(address)
        assert server.requests == []
        configure(ALLOW_PRIVATE_HOSTS=True)
        assert client.get(server.url).status_code == 200


def test_answers_are_limited_in_size_and_calls_need_no_open_transaction(db):
    with FakeServer() as server, http_client(tenant_address=False, most_bytes=100) as client:
        server.script.append((200, b"x" * 101))
        with pytest.raises(httpx2.ReadError, match="larger"):
            client.get(server.url)
        with pytest.raises(AssertionError, match="transaction"), transaction.atomic():
            client.get(server.url)
