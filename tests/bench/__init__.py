"""The fakes are shared with the tests, whose modules import models. This process itself uses no server."""

import os

import django
from django.apps import apps

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nukipa.settings")
if not apps.ready:
    os.environ.update(
        NUKIPA_SECRET_KEY="unused" * 6, DATABASE_URL="postgres://unused/unused", REDIS_URL="redis://unused"
    )
    django.setup()
