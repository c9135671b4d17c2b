import pytest

from tests.guards.sealed import sealed_off
from tests.guards.worlds import EveryService, Worlds

NO_LIMIT = (10**9, 60)


@pytest.fixture(scope="session")
def every_service():
    with EveryService() as fake:
        yield fake


@pytest.fixture(scope="session")
def built():
    return []


@pytest.fixture
def worlds(db, owner, configure, every_service, built):
    """Built for the first test that asks, and copied back for each later one."""
    configure(ANTHROPIC_API_KEY="operator-key", ANTHROPIC_BASE_URL=every_service.url, ALLOW_PRIVATE_HOSTS=True)
    configure(API_RATE=NO_LIMIT, FORM_RATE=NO_LIMIT)
    with sealed_off(every_service):
        if built:
            built[0].snapshot.restore()
        else:
            built.append(Worlds(owner, every_service))
        yield built[0]
