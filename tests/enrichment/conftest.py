import pytest

from tests.support.enrichment import connector


@pytest.fixture
def connect(api):
    with connector(api) as function:
        yield function


@pytest.fixture
def people_only(api):
    api.patch("enrichment/settings/", {"company_order": [], "email_order": []})
