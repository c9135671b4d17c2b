"""Tests run on the embedded PostgreSQL, as the app role, and really commit. Tables are emptied after each."""

import os
import re
import shutil
import tempfile

import django
import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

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

pytest_plugins = [
    "tests.support.database",
    "tests.support.cast",
    "tests.support.fakes",
    "tests.support.stack",
    "tests.support.outreach",
    "tests.support.texting",
]


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)
