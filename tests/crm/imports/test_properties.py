"""What holds for any table of contacts, however it is written down."""

import csv
import io
import json

import xlsxwriter
from hypothesis import Phase, assume, example, given
from hypothesis import strategies as st

from crm.imports.reading import UnreadableFile
from nukipa.core import values
from tests.support.depth import examples
from tests.support.importing import outcomes, run_import

HEADERS = {"email": "Email", "first_name": "First name", "last_name": "Last name", "job_title": "Job title"}
HEADERS |= {"phone": "Phone", "remark": "Remark"}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]

names = st.sampled_from(["Ann", "Zoë", "O'Neil", "de la Cruz", "Müller-Lüdenscheidt", "Smith, Jr.", 'Bob "Bo" B', ""])
# Each starts and ends with a letter: cells are trimmed, and a spreadsheet's guard is taken off their front.
# The euro stands apart, as in real text: a code page is told by whether its letters make plausible words.
texts = st.lists(st.sampled_from([*"ab éß,;|\t\"'\\", " 5 € "]), max_size=12).map("".join).map("a{}z".format)
people = st.fixed_dictionaries(
    {
        "email": st.integers(0, 5).map("lead{}@example.com".format) | st.just(""),
        "phone": st.integers(0, 5).map("+1212555010{}".format) | st.just(""),
        "first_name": names,
        "last_name": names,
        "job_title": texts.map(lambda text: text.replace("\t", " ")),
        "remark": texts | st.tuples(texts, texts).map("\n".join),
    }
)
reachable = people.filter(lambda person: person["email"] or person["phone"])
orders = st.permutations(list(HEADERS))


def as_table(listed, order=tuple(HEADERS)):
    return [[HEADERS[name] for name in order], *([person[name] for name in order] for person in listed)]


def as_csv(table, **dialect):
    out = io.StringIO()
    # Written with \r\n first, since the writer quotes only the line ends of its own dialect.
    end = dialect.pop("end", "\r\n")
    csv.writer(out, **dialect).writerows(table)
    return out.getvalue().replace("\r\n", end)


def as_workbook(table):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate(table):
            sheet.write_row(number, 0, cells)
    return out.getvalue()


def objects(table):
    return [dict(zip(table[0], cells, strict=True)) for cells in table[1:]]


JSON_FORMS = {
    "list": lambda table: json.dumps(objects(table), ensure_ascii=False),
    "indented": lambda table: json.dumps(objects(table), indent=2),
    "wrapped": lambda table: json.dumps({"count": 1, "contacts": objects(table)}),
    "lines": lambda table: "\r\n".join(json.dumps(each, ensure_ascii=False) for each in objects(table)),
    "lists": json.dumps,
}


def expected(listed):
    return [
        {name: value for name, value in person.items() if value and name != "remark"}
        | {"custom": {"Remark": person["remark"]}}
        for person in listed
    ]


@examples(120)
@given(
    st.lists(reachable, min_size=1, max_size=5),
    orders,
    st.sampled_from(ENCODINGS),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\r\n", "\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
)
def test_any_dialect_of_csv_reads_as_the_same_contacts(opened, listed, order, encoding, separator, end, quoting, ends):
    text = as_csv(as_table(listed, order), delimiter=separator, quoting=quoting, end=end)
    content = (text if ends else text.removesuffix(end)).encode(encoding)
    file = opened(content)
    if file.questions:  # It may ask which code page this is, but must then offer the right one.
        assert encoding in dict(file.questions[0].choices)
        file = opened(content, encoding=encoding)
    assert [row.fields for row in file.rows()] == expected(listed)


@examples(40)
@given(
    st.lists(reachable, min_size=1, max_size=5),
    orders,
    st.sampled_from(list(JSON_FORMS)),
    st.sampled_from(ENCODINGS[:6]),
)
def test_any_form_of_json_reads_as_the_same_contacts(read, listed, order, form, encoding):
    assert read(JSON_FORMS[form](as_table(listed, order)).encode(encoding)) == expected(listed)


@examples(4)  # Each starts a process.
@given(st.lists(reachable, min_size=5, max_size=20), orders)
def test_a_workbook_reads_as_the_same_contacts(read, listed, order):
    assert read(as_workbook(as_table(listed, order))) == expected(listed)


@examples(150)
@given(
    st.sampled_from([as_csv, *JSON_FORMS.values()]), st.sampled_from(ENCODINGS), st.lists(people, max_size=3), st.data()
)
def test_a_damaged_file_gives_rows_or_a_refusal_with_a_reason(opened, write, encoding, listed, data):
    whole = write(as_table(listed)).encode(encoding)
    start = data.draw(st.integers(0, len(whole)))
    content = whole[:start] + data.draw(st.binary(max_size=6)) + whole[data.draw(st.integers(start, len(whole))) :]
    try:
        rows = list(opened(content).rows())
    except UnreadableFile as refusal:
        assert len(refusal.messages[0].encode().split()) > 3
        return
    assert [row.number for row in rows] == sorted({row.number for row in rows})
    for row in rows:
        assert bool(row.rejection) != bool(row.fields.get("email") or row.fields.get("phone"))
        values.check_json(row.fields)


@examples(60)
@given(st.lists(reachable, min_size=2, max_size=5), st.text("ab,;\"' \t", max_size=8), st.data())
def test_a_broken_line_costs_no_other_row(read, listed, junk, data):
    listed = [person | {"remark": "az"} for person in listed]
    lines = as_csv(as_table(listed)).splitlines()
    lines.insert(data.draw(st.integers(1, len(lines))), junk)
    found = [fields for fields in read("\n".join(lines)) if "email" in fields or "phone" in fields]
    assert found == expected(listed)


def is_numbered(person):
    return person["email"].startswith("lead") and person["phone"]


def stored(api):
    return {contact["id"]: contact for contact in api.list("contacts/")}


def person(email="", phone="", **more):
    return dict.fromkeys(HEADERS, "") | {"email": email, "phone": phone, "remark": "az"} | more


@examples(5, phases=[Phase.explicit, Phase.generate])  # Each example meets the contacts of those before it.
@given(st.lists(people, min_size=1, max_size=12))
@example([person("a@example.com", first_name="Ann"), person(), person("a@example.com", first_name="Anna")])
def test_each_row_has_one_outcome_and_importing_again_changes_nothing(api, listed):
    assume(listed[-1]["email"] or listed[-1]["phone"])  # A last line with neither may be taken for small print.
    # A file that takes a phone from its owner, and has rows with that phone alone, does read differently next time.
    listed = [each | {"phone": f"+1212555010{each['email'][4]}"} if is_numbered(each) else each for each in listed]
    before, content = stored(api), as_csv(as_table(listed))
    first = run_import(api, content)
    rows, after = api.list(f"imports/{first['id']}/rows/"), stored(api)
    assert len(rows) == len({row["number"] for row in rows}) == len(listed)
    for row, given_as in zip(rows, listed, strict=True):
        is_unreachable = not (given_as["email"] or given_as["phone"])
        assert (row["outcome"] == "rejected") == (is_unreachable or "share this phone" in row["reason"])
        assert (row["contact_id"] in after) != (row["outcome"] == "rejected")
    assert first["created"] == len(after) - len(before)

    again = run_import(api, content)
    assert stored(api) == after
    assert (again["created"], again["updated"], len(outcomes(api, again))) == (0, 0, len(listed))
