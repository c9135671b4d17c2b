import pytest

from tests.support.database import run_workers
from tests.sync.fakes import FakeHubSpot, FakePipedrive, FakeSalesforce


class Pair:
    """Nukipa and one fake CRM."""

    def __init__(self, api, fake):
        self.api, self.fake = api, fake

    def connect(self, credentials=None, **config):
        credentials = credentials or {"access_token": "token"}
        body = {"provider": self.fake.name, "credentials": credentials, "config": config}
        self.connection = self.api.post("connections/", body)
        self.path = f"connections/{self.connection['id']}/"

    def start(self, credentials=None, **config):
        self.connect(credentials, **config)
        return self.sync()

    def sync(self):
        """Returns the job."""
        answer = self.api.post(f"{self.path}sync/", expect=202)
        if "approval_id" in answer:
            self.api.post(f"approvals/{answer['approval_id']}/approve/", expect=200)
            answer = self.api.post(f"{self.path}sync/", expect=202)
        run_workers()
        return self.api.get(f"jobs/{answer['job_id']}/")

    def only(self):
        (contact,) = self.api.list("contacts/")
        return contact

    def edit(self, contact, **fields):
        return self.api.patch(f"contacts/{contact['id']}/", fields)

    def assert_quiet(self):
        """Another run changes nothing on either side."""
        before = list(self.fake.writes), self.api.list("contacts/")
        assert self.sync()["status"] == "succeeded"
        assert (self.fake.writes, self.api.list("contacts/")) == before


@pytest.fixture
def pair_with(api, monkeypatch):
    fakes = []

    def make(kind):
        fakes.append(fake := kind().__enter__())
        monkeypatch.setenv(f"NUKIPA_{fake.name.upper()}_BASE_URL", fake.url)
        return Pair(api, fake)

    yield make
    for fake in fakes:
        fake.__exit__()


@pytest.fixture(params=[FakeHubSpot, FakeSalesforce, FakePipedrive], ids=lambda kind: kind.name)
def crm(request, pair_with):
    return pair_with(request.param)


@pytest.fixture
def hubspot(pair_with):
    return pair_with(FakeHubSpot)


@pytest.fixture
def salesforce(pair_with):
    return pair_with(FakeSalesforce)


@pytest.fixture
def pipedrive(pair_with):
    return pair_with(FakePipedrive)
