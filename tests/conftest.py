"""Tests run on the embedded PostgreSQL, as the app role, and really commit. Tables are emptied after each."""

import gc
import os
import re
import shutil
import tempfile

import django
import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings
from hypothesis.internal.conjecture import providers

for name in list(os.environ):
    if re.match("NUKIPA_|ANTHROPIC_|CRM_|DATABASE_URL|REDIS_URL|EMAIL_URL|DJANGO_", name):
        del os.environ[name]
HOME = tempfile.mkdtemp(prefix="nukipa-tests-")
# Playwright's event loop would make Django refuse queries from the same thread.
os.environ.update(NUKIPA_HOME=HOME, DJANGO_SETTINGS_MODULE="nukipa.settings", DJANGO_ALLOW_ASYNC_UNSAFE="1")
django.setup()
pytest.register_assert_rewrite("tests.support")

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")
# Hypothesis also draws on the literals of whatever is imported by then, which differs from run to run.
providers._get_local_constants = lambda: providers._local_constants

pytest_plugins = [
    "tests.support.database",
    "tests.support.cast",
    "tests.support.fakes",
    "tests.support.stack",
    "tests.support.outreach",
    "tests.support.texting",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all that share a running Nukipa, so only one is started. The slow start-up tests go first."""
    for item in items:
        if "stack" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("stack"))
    items.sort(key=lambda item: item.path.name != "test_start_up.py")
    gc.freeze()  # Or each collection would walk all of Django again.


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)
