import yaml
from django.core.management import get_commands, load_command_class
from django.test import Client

from nukipa.runtime import presence
from tests.support.processes import ROOT, Stack


def test_the_deploy_check_is_clean_with_an_https_address(tmp_path):
    stack = Stack(tmp_path, NUKIPA_BASE_URL="https://crm.example.com")
    done = stack.run("check", "--deploy", "--fail-level", "DEBUG")
    assert ("no issues" in done.stdout, done.stderr) == (True, "")


def test_only_what_the_proxy_calls_plain_http_is_redirected(db, configure):
    configure(SECURE_SSL_REDIRECT=True, SECURE_SSL_HOST="crm.example.com", SECURE_HSTS_SECONDS=60)
    client, plain = Client(), {"X-Forwarded-Proto": "http"}
    for headers in ({}, {"X-Forwarded-Proto": "https"}, {"X-Forwarded-Proto": "https, http"}):
        response = client.get("/login/", headers=headers)
        assert (response.status_code, response["Strict-Transport-Security"]) == (200, "max-age=60")
    assert client.get("/login/?next=/", headers=plain).url == "https://crm.example.com/login/?next=/"
    for path in ("/healthz", "/readyz"):
        assert client.get(path, headers=plain | {"Host": "10.0.0.7"}).status_code == 200


def test_the_compose_file_starts_each_process_by_a_real_command():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"].values()
    roles = []
    for name, *arguments in (each["command"] for each in services if "build" in each):
        given = load_command_class(get_commands()[name], name).create_parser("nukipa", name).parse_args(arguments)
        roles.append(presence.worker(given.queue) if name == "worker" else name)
    assert roles == presence.ROLES
