"""What is kept of each release, and how its data is read. All in it is invented, and its keys open nothing else."""

import gzip
import hashlib
import json
from pathlib import Path

import time_machine
from django.test import override_settings

from nukipa.core.connections.models import Connection
from nukipa.core.crypto import decrypt
from nukipa.core.files.models import StoredFile
from nukipa.core.files.services import read_file
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.webhooks.models import Endpoint
from tests.support.cast import Api, Browser

FOLDER = Path(__file__).parent / "stored"
THROW_AWAY_KEY = "throw-away-key-of-the-upgrade-test-that-protects-nothing"
BASE_URL = "https://crm.example.com"


def load(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def save(path, content):
    path.write_bytes(gzip.compress(json.dumps(content, sort_keys=True).encode(), mtime=0))


def todays_schema():
    return Browser().get("/api/schema/?format=json", headers={"Accept": "application/json"}).json()


def read_all(api_key, paths, moment):
    """The clock is stopped, since approvals and links expire."""
    api = Api(api_key)
    with time_machine.travel(moment, tick=False), override_settings(BASE_URL=BASE_URL):
        answers = {path: api.get(path) for path in paths}
    audited = answers["/api/v1/audit-log/"]["results"]
    audited[:] = [each for each in audited if each["action"] != "backup.restored"]
    with workspace_scope(answers["/api/v1/workspace/"]["id"]):
        return answers | {
            "credentials": {each.provider: each.credentials for each in Connection.objects.all()},
            "signing secrets": {
                str(each.pk): digest(decrypt(each.sealed_secret).encode()) for each in Endpoint.objects.all()
            },
            "files": {str(each.pk): digest(b"".join(read_file(each))) for each in StoredFile.objects.all()},
        }


def digest(content):
    return hashlib.sha256(content).hexdigest()
