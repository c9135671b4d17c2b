import pytest

from tests.support.fakes import FakeServer


@pytest.fixture
def receiver(configure):
    configure(ALLOW_PRIVATE_HOSTS=True)
    with FakeServer() as server:
        yield server


@pytest.fixture
def hook(api, receiver):
    events = ["crm.contact.created", "crm.sequence.completed"]
    return api.post("webhooks/", {"url": f"{receiver.url}/in?token=hush", "events": events})
