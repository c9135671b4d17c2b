import pytest

from tests.support.installations import Installation, run


@pytest.fixture
def other(owner, tmp_path):
    with Installation(tmp_path / "other") as installation:
        yield installation


@pytest.fixture
def backup(acme, tmp_path):
    acme.api.contact()
    run("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"
