"""Fixtures for a running Nukipa and a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.cast import PASSWORD
from tests.support.fakes import FakeAnthropic
from tests.support.processes import Stack

expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One running Nukipa for the tests that only use it. They keep apart by workspace."""
    settings = {"NUKIPA_ALLOW_PRIVATE_HOSTS": "1", "NUKIPA_FORM_RATE": "6000/min"}
    with Stack(tmp_path_factory.mktemp("stack"), **settings) as running:
        yield running.start()
        assert "Traceback" not in running.output, running.output


@pytest.fixture
def team(stack):
    return stack.new_team()


@pytest.fixture
def live_model(team):
    with FakeAnthropic() as fake:
        connection = {"provider": "anthropic", "credentials": {"api_key": "team-key"}, "config": {"base_url": fake.url}}
        team.post("connections/", connection)
        yield fake


def find_chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="session")
def chromium():
    program = find_chromium()
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium on PATH, or in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def new_page(chromium):
    """Opens a browser of its own. A script error or a breach of the content policy fails the test."""
    contexts, faults = [], []

    def open_page(base_url=None, **options):
        contexts.append(
            chromium.new_context(base_url=base_url, **{"viewport": {"width": 1440, "height": 900}} | options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


def sign_in(page, email):
    page.goto("/login/")
    page.get_by_label("Email").fill(email)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_selector("body[data-connected]")
    return page


def visit(page, path):
    page.goto(path)
    page.wait_for_selector("body[data-connected]")


@pytest.fixture
def rep(team, new_page):
    return sign_in(new_page(team.stack.url), team.email)
