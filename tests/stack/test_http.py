"""What only the real server can show: transfer encodings, odd bytes, and sockets."""

import socket

import httpx2
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.support.cast import PASSWORD


def session_of(team):
    with httpx2.Client(base_url=team.stack.url) as client:
        client.get("/login/")
        fields = {"username": team.email, "password": PASSWORD, "csrfmiddlewaretoken": client.cookies["csrftoken"]}
        client.post("/login/", data=fields)
        return f"sessionid={client.cookies['sessionid']}"


def open_socket(team, cookie, origin=None):
    address = f"ws://127.0.0.1:{team.stack.port}/live/{team.get('workspace/')['id']}/"
    return connect(address, origin=origin or team.stack.url, additional_headers={"Cookie": cookie}, proxy=None)


def test_chunked_bodies_arrive_whole_and_are_limited(team):
    as_json = {"Content-Type": "application/json"}
    assert (
        team.http.post("contacts/", content=iter([b'{"email":', b'"a@example.com"}']), headers=as_json).status_code
        == 201
    )
    assert team.http.post("contacts/", content=iter([b" " * 100_000] * 20), headers=as_json).status_code == 413


@pytest.mark.parametrize(
    "head",
    [
        b"GET /login/?q=\xff\xfe HTTP/1.1",
        b"GET /leads/%00/ HTTP/1.1",
        b"GET /login/?a=%41 HTTP/1.1\r\nContent-Type: text/plain; charset=hex",
        b"GET /static/%00 HTTP/1.1",
        b"GET /f/%ED%A0%80/ HTTP/1.1",
        b"GET /login/ HTTP/1.1\r\nContent-Type: a/b; charset*=nope''%41",
        b'GET /leads/ HTTP/1.1\r\nCookie: sessionid="aaaaaaaaaa\\000"',
        b"GET /api/v1/contacts/ HTTP/1.1\r\nAuthorization: Bearer \xff",
        b"POST /login/ HTTP/1.1\r\nContent-Length: 999999999999",
    ],
)
def test_odd_bytes_cause_no_server_error(stack, head):
    with socket.create_connection(("127.0.0.1", stack.port), timeout=15) as client:
        client.sendall(head + b"\r\nHost: 127.0.0.1\r\n\r\n")
        assert int(client.recv(100).split()[1]) < 500


def test_a_socket_checks_origin_login_and_workspace(stack, team):
    other = stack.new_team()
    ours, theirs = session_of(team), session_of(other)
    for cookie, origin in ((ours, "http://evil.example"), ("a=b", None), (theirs, None)):
        with pytest.raises(InvalidStatus), open_socket(team, cookie, origin):
            pass
    with open_socket(team, ours) as live:
        other.post("contacts/", {"email": "theirs@example.com"})
        contact = team.post("contacts/", {"email": "ours@example.com"})
        assert set(live.recv(15).split()) == {"contacts", f"contact:{contact['id']}"}

        link = team.post("invitations/", {"email": other.email, "role": "admin"})["link"]
        with httpx2.Client(headers={"Cookie": f"{theirs}; csrftoken={'a' * 32}"}) as client:
            client.post(link, data={"csrfmiddlewaretoken": "a" * 32})
        (member,) = [each for each in team.get("members/")["results"] if each["email"] == team.email]
        team.http.delete(f"members/{member['id']}/")
        with pytest.raises(ConnectionClosed):
            while live.recv(15):
                pass
