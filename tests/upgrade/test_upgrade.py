import copy

import pytest

from tests.support.installations import Installation
from tests.upgrade import releases
from tests.upgrade.comparing import SchemaComparison, lost_data

STORED = sorted(releases.FOLDER.iterdir())
each_release = pytest.mark.parametrize("release", STORED, ids=lambda folder: folder.name)


@each_release
def test_its_database_opens_and_reads_whole(release, owner, tmp_path):
    stored = releases.load(release / "answers.json.gz")
    with Installation(tmp_path) as installation:
        installation.run("restore", release / "backup.zip")
        with installation.started():
            answers = releases.read_all(stored["api_key"], stored["paths"], stored["moment"])
    assert list(lost_data(stored["answers"], answers)) == []


@each_release
def test_its_schema_is_honoured(release, owner):
    assert list(SchemaComparison(releases.load(release / "schema.json.gz"), releases.todays_schema()).breaks()) == []


def test_lost_data_is_noticed():
    old = {"results": [{"name": "Ada", "tags": ["a"]}]}
    assert list(lost_data(old, {"results": [{"name": "Ada", "tags": ["a"], "added": 1}]})) == []
    assert len(list(lost_data(old, {"results": [{"tags": []}]}))) == 2
    assert len(list(lost_data(old, {"results": [{"name": "Eve", "tags": ["a"]}]}))) == 1


def changed(document, place, value):
    """`place` leads through the document. A value of None deletes."""
    document = inner = copy.deepcopy(document)
    *way, last = place
    for name in way:
        inner = inner[name]
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return document


def test_a_break_of_the_schema_is_noticed_and_an_addition_is_not():
    old = releases.load(STORED[0] / "schema.json.gz")
    contacts, schemas = ("paths", "/api/v1/contacts/"), ("components", "schemas")
    fields, parameters = (*schemas, "Contact", "properties"), old["paths"][contacts[1]]["get"]["parameters"]
    extra = {"name": "extra", "in": "query", "schema": {"type": "string"}}
    for place, value, told in [
        (contacts, None, "GET /api/v1/contacts/ is gone"),
        ((*contacts, "post"), None, "POST /api/v1/contacts/ is gone"),
        ((*contacts, "post", "responses", "201"), None, "201 is gone"),
        ((*contacts, "get", "parameters"), parameters[1:], "in query is gone"),
        ((*contacts, "get", "parameters"), [*parameters, extra | {"required": True}], "newly required"),
        ((*fields, "email"), None, "results [] email is gone"),
        ((*fields, "id"), {"type": "integer"}, "id was ['string'], and is ['integer']"),
        ((*fields, "id", "nullable"), True, "and is ['null', 'string']"),
        ((*schemas, "Contact", "required"), [], "id is no longer always there"),
        ((*schemas, "Stage", "enum"), ["lead"], "has lost the values"),
        ((*schemas, "ReleaseSendsRequest", "required"), ["drop_waiting"], "drop_waiting is newly required"),
        ((*fields, "extra"), {"type": "string"}, None),
        ((*contacts, "get", "parameters"), [*parameters, extra], None),
        ((*schemas, "Stage", "enum"), [*old["components"]["schemas"]["Stage"]["enum"], "extra"], None),
    ]:
        breaks = list(SchemaComparison(old, changed(old, place, value)).breaks())
        assert any(told in each for each in breaks) if told else not breaks, (place, breaks)
