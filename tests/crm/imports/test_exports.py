import csv
import io
import zipfile
from datetime import UTC, datetime
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from crm.contacts.models import UTM_FIELDS, Contact, Stage, Status
from crm.contacts.serializers import contact_data
from crm.exports import writers
from crm.exports.cells import KEYED
from nukipa.core import values

AWKWARD = [
    *(
        "=1+1",
        "'=1",
        "'",
        "''-",
        "+1",
        "@x",
        '="7"',
        '"',
        '"quoted"',
        "a,b",
        "a;b",
        ":::",
        "42",
        "true",
        "null",
        "[]",
        "n/a",
    ),
    *(
        "\n",
        "\r\n",
        "\t",
        " ",
        "_x000D_",
        "<r>",
        "</r>",
        "\x01",
        "\ufeff",
        "\uffff",
        "email",
        "Total",
        "Unsubscribed",
        "é",
        "* starred",
    ),
]
texts = st.lists(st.sampled_from(AWKWARD) | st.text(max_size=4).map(values.storable), max_size=3).map("".join)
lines = texts.map(values.line)
filled_lines = lines.filter(bool)
keys = texts.filter(bool) | st.sampled_from(["city", "zip", "phone", "hubspot", "custom.a", "Opt out"])
scalars = texts | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
nested = st.recursive(
    scalars,
    lambda inner: st.lists(inner | st.none(), max_size=2) | st.dictionaries(keys, inner, max_size=2),
    max_leaves=3,
)
LINES = ("first_name", "last_name", "job_title", "company_name", "source", "landing_url", UTM_FIELDS[0])
contacts = st.fixed_dictionaries(
    {
        "email": st.sampled_from(["ann@example.com", "'o@example.com", "=a|b@example.com", "jörg@müller.de"]),
        "stage": st.sampled_from(Stage.values),
        "status": st.sampled_from(Status.values),
        "is_test": st.booleans(),
        "created_at": st.datetimes(datetime(1990, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    },
    optional={
        **dict.fromkeys(LINES, filled_lines),
        **dict.fromkeys(
            ("address", "social_links", "external_ids"), st.dictionaries(keys, filled_lines, min_size=1, max_size=2)
        ),
        **dict.fromkeys(("email_opted_out", "do_not_contact"), st.just(True)),
        "phone": st.sampled_from(["+12125550143", "+390236618300"]),
        "owner": st.just("jo@example.com"),
        "timezone": st.just("Europe/Berlin"),
        "ip_country": st.just("NA"),
        "is_spam": st.booleans(),
        "disqualified_reason": texts.map(str.strip).filter(bool),
        "tags": st.lists(filled_lines, min_size=1, max_size=3, unique=True),
        "custom": st.dictionaries(keys, nested, min_size=1, max_size=3),
    },
)


def export(name, listed):
    def as_stored(fields):
        stored = {key: value for key, value in fields.items() if key != "owner"}
        contact = Contact(workspace_id=uuid4(), company_id=uuid4(), owner_user_id=uuid4(), lead_score=80, **stored)
        return contact_data(contact) | {"owner": fields.get("owner", "")}

    out = io.BytesIO()
    keyed = {field: sorted({key for fields in listed for key in fields.get(field, ())}) for field in KEYED}
    writers.FORMATS[name].write(out, map(as_stored, listed), keyed)
    return out.getvalue()


@pytest.mark.parametrize("name", writers.FORMATS)
@settings(max_examples=30)
@given(listed=st.lists(contacts, min_size=1, max_size=6))
def test_an_export_reads_back_unchanged(opened, name, listed):
    file = opened(export(name, listed), region="DE")
    assert [(row.fields, row.warnings) for row in file.rows()] == [(fields, []) for fields in listed]
    assert (file.origin, file.questions, file.notes) == ("Nukipa", [], [])


FORMULAS = {"phone": "+12125550143", "first_name": "=1+1", "last_name": "@x", "tags": ["-a"], "custom": {"n": -1}}


def test_csv_cells_stay_text():
    [row] = csv.DictReader(io.StringIO(export("csv", [FORMULAS]).decode("utf-8-sig")))
    assert (row["phone"], row["first_name"]) == ("'+12125550143", "'=1+1")
    assert not any(cell.startswith(tuple("=+-@")) for cell in row.values())


def test_xlsx_cells_stay_text():
    sheet = zipfile.ZipFile(io.BytesIO(export("xlsx", [FORMULAS]))).read("xl/worksheets/sheet1.xml").decode()
    assert "<t>+12125550143</t>" in sheet
    assert "<t>=1+1</t>" in sheet
    assert "<f>" not in sheet


def test_xlsx_refuses_more_rows_than_a_sheet_holds(monkeypatch):
    monkeypatch.setattr(writers, "XLSX_MOST_CONTACTS", 1)
    with pytest.raises(ValidationError, match="at most 1 contacts"):
        export("xlsx", [FORMULAS] * 2)


def test_a_tag_named_like_one_of_googles_groups_reads_back(opened):
    (row,) = opened(export("csv", [{"email": "ann@example.com", "tags": ["* starred"]}])).rows()
    assert row.fields["tags"] == ["* starred"]
