import io
import json
import zipfile
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
import xlsxwriter
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from crm.imports.reading import ReadOptions, UnreadableFile, limits, write_rejected

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
ANN = {"email": "ann@example.com", "first_name": "Ann"}
BOB = {"email": "bob@example.com", "first_name": "Bob"}


def workbook(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for position, cells in rows.items():
                sheet.write_row(position, cells)
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize("name", EXPECTED)
def test_files_as_people_save_them(opened, name):
    case = EXPECTED[name]
    rows = list(opened((CASES / name).read_bytes(), region=case["region"]).rows())
    contacts = {}
    for fields in (row.fields for row in rows if not row.rejection):
        contacts.setdefault(fields.get("email") or fields["phone"], {"email_opted_out": False}).update(fields)
    pairs = zip(contacts.values(), case["contacts"], strict=True)
    assert [{key: found.get(key) for key in wanted} for found, wanted in pairs] == case["contacts"]
    assert sum(bool(row.rejection) for row in rows) == case["rejected"]


@pytest.mark.parametrize(
    "content",
    [
        "Email;First name\rann@example.com;Ann\rbob@example.com;Bob",
        "sep=^\r\nEmail^First name\r\nann@example.com^Ann\r\nbob@example.com^Bob\r\n\x1a",
        ' E-MAIL | first_name \n "ann@example.com" | "Ann" \n\n|\nbob@example.com|Bob|\n',
        "Leads, sent by jo@example.com\n\nEmail,First name\nann@example.com,Ann\nbob@example.com,Bob\nTotal,2\n",
        "Email,First name\nann@example.com,Ann\nSubtotal,1\n\ufeffEmail,First name\nbob@example.com,Bob\n",
        "Email,First name\nann@example.com,Ann\nbob@example.com,Bob\n\nMy leads\nConfidential Information\nAcme\n",
        'Email,First name\nann@example.com,"Ann\nbob@example.com,"Bob"\n',
        'Email,First name\nmailto:ann@example.com,="Ann"\n<BOB@example.com>,B\0ob\n',
        "Ann <ann@example.com>\nBob <bob@example.com>\n",
        json.dumps([ANN, BOB], indent=2),
        json.dumps({"meta": {"pages": [{"n": 1}]}, "data": {"contacts": [ANN, BOB]}}),
        json.dumps([{"properties": ANN}, {"properties": BOB}]).encode("utf-16"),
        json.dumps([list(ANN), list(ANN.values()), list(BOB.values())]),
        f"\ufeff{json.dumps(ANN)}\r\n\r\n{json.dumps(BOB)}",
    ],
)
def test_shapes_of_one_list(read, content):
    assert read(content) == [ANN, BOB]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((name, "Ирина") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le")),
        ("cp1252", "Jörg Müller"),
        ("cp1252", "François Lefèvre"),
        ("mac-roman", "Jörg Müller"),
        ("mac-roman", "José García"),
        ("cp1251", "Ирина Орлова"),
        ("cp1250", "Łukasz Wałęsa"),
        ("shift_jis", "山田 さくら"),
        ("cp949", "김민준 이서연"),
    ],
)
def test_encodings(read, encoding, name):
    content = f"Email,First name\r\nann@example.com,{name}\r\n".encode(encoding)
    assert read(content) == [ANN | {"first_name": name}]


def test_an_ambiguous_code_page_is_asked_about_even_late_in_the_file(opened):
    content = ("Email,Last name\n" + "a@example.com,Lee\n" * 500 + "b@example.com,Dvořák\n").encode("cp1250")
    [question] = opened(content).questions
    assert (question.option, question.assumed) == ("encoding", "cp1252")
    assert "Dvořák" in dict(question.choices)["cp1250"]
    answered = opened(content, encoding="cp1250")
    assert answered.questions == []
    assert list(answered.rows())[-1].fields["last_name"] == "Dvořák"


def test_a_stray_byte_does_not_spoil_utf8(opened):
    file = opened("Email,Company\na@example.com,Größe\n".encode() + b"b@example.com,Caf\xe9\n")
    assert [row.fields["company_name"] for row in file.rows()] == ["Größe", "Café"]
    assert "Windows-1252" in file.notes[0]


def test_rows_are_numbered_by_line_and_can_be_read_again(opened):
    file = opened('Title\nEmail,Notes\na@example.com,"one\ntwo"\n\n,No address\nb@example.com\nTotal: 3\n')
    assert file.notes == ["Skipped 1 title line above the table.", "Skipped 1 total or footer line (at 8)."]
    assert file.progress() == 0
    rows = list(file.rows())
    assert [(row.number, bool(row.rejection)) for row in rows] == [(3, False), (6, True), (7, False)]
    assert rows[0].fields["note"] == "one\ntwo"
    assert (list(file.rows()), file.progress()) == (rows, 1)


def test_a_file_without_a_header(read):
    assert read("Ann,ann@example.com,212-555-0143\n") == [
        {"email": "ann@example.com", "phone": "+12125550143", "custom": {"Column 1": "Ann"}}
    ]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("content", ["Email,,\na@example.com,x,y\n,z,\n", "Ann,a@example.com,Email\nBob,,Phone\n"])
def test_one_known_word_does_not_upset_the_layout(read, content, separator):
    assert [fields.get("email") for fields in read(content.replace(",", separator))] == ["a@example.com", None]


def test_json_keeps_types_and_tells_null_from_absent(opened):
    lines = ['{"email": "a@example.com", "seats": 3, "title": null}', "{oops", '{"phones": [{"value": 2125550143}]}']
    first, broken, last = opened("\n".join(lines)).rows()
    assert (first.fields["custom"], first.blanks) == ({"seats": 3}, ("job_title",))
    assert "not valid JSON" in broken.rejection
    assert (last.fields, last.blanks) == ({"phone": "+12125550143"}, ())


def test_a_workbook_is_read_from_the_sheet_with_contacts(opened):
    leads = {"B3": ["Phone", "Created", "Zip"], "B4": [2125550143, date(2024, 2, 1), 10001], "B5": [2125550144]}
    content = workbook(Cover={"A1": ["Ask jo@example.com"]}, Empty={}, Leads=leads)
    file = opened(content)
    row = next(file.rows())
    assert (file.format, file.sheets, file.sheet, row.number) == ("XLSX", ["Cover", "Empty", "Leads"], "Leads", 4)
    assert row.fields == {
        "phone": "+12125550143",
        "created_at": datetime(2024, 2, 1, tzinfo=UTC),
        "address": {"postal_code": "10001"},
    }
    assert opened(content, sheet="Cover").sheet == "Cover"
    with pytest.raises(ValidationError) as refusal:
        opened(content, sheet="Other")
    assert "sheet" in refusal.value.message_dict


def test_ods(opened):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in (ANN, ANN.values())
    )
    content = f'<office:document-content><table:table table:name="Leads">{rows}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    file = opened(zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}))
    assert (file.format, [row.fields for row in file.rows()]) == ("ODS", [ANN])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n\n", "empty"),
        ("<html><table>", "HTML"),
        ("%PDF-1.7", "PDF"),
        ('// leads\n[{"email": "a@example.com"}]', "below a comment"),
        ("BEGIN:VCARD", "vCard"),
        (zipped({"a.csv": "email"}), "ZIP archive"),
        (b"PK\x03\x04cut", "damaged"),
        (b"\xd0\xcf\x11\xe0cut", "damaged"),
        ('[{"email": "a@example.com"', "not valid JSON"),
        ("email" + ",x" * 3000, "2,000 columns"),
        ("email,note\na@example.com," + "x" * 200_000, "Row 2 has a cell over the limit"),
        (workbook(Leads={"A1": ["Email"], "XFD1048576": ["x"]}), "memory"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_cause(opened, content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        opened(content)


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("MOST_BYTES", "a@example.com\n" * 400, "file is over the limit"),
        ("MOST_ROWS", "a@example.com\n" * 400, "more than 300 rows"),
        ("MOST_UNPACKED_BYTES", zipped({"xl/workbook.xml": " " * 301}), "unpacks to more"),
    ],
    ids=["bytes", "rows", "unpacked"],
)
def test_sizes_are_refused_on_opening(opened, monkeypatch, limit, content, cause):
    monkeypatch.setattr(limits, limit, 300)
    with pytest.raises(UnreadableFile, match=cause):
        opened(content)


@pytest.mark.parametrize("bad", [{"region": "XX"}, {"encoding": "hex"}, {"date_order": "ymd"}, {"mapping": {"0": "x"}}])
def test_bad_options_are_named(bad):
    with pytest.raises(ValidationError) as refusal:
        ReadOptions(**bad)
    assert refusal.value.message_dict.keys() == bad.keys()


def test_rejected_rows_can_be_mended_and_sent_again(opened, read):
    def rejected(content):
        file, out = opened(content), io.BytesIO()
        write_rejected(out, [column.header for column in file.columns], ((r.cells, r.rejection) for r in file.rows()))
        return out.getvalue()

    download = rejected("Email;Company;City\nann.example.com;=1+1\n")
    assert b'"\'=1+1","","Email' in download
    assert rejected(download) == download
    assert read(download.replace(b"ann.", b"ann@", 1)) == [{"email": "ann@example.com", "company_name": "=1+1"}]


def test_rejected_rows_of_a_file_without_a_header_leave_their_reason_behind(read):
    out = io.BytesIO()
    write_rejected(out, ["", ""], [(["ann@example.com", "Ann"], "No address.")])
    assert read(out.getvalue()) == [{"email": "ann@example.com", "custom": {"Column 2": "Ann"}}]


PIECES = [
    *(bytes([byte]) for byte in b",;\t\"'\r\n\0{}[]:<>@=\xe9\xff"),
    *(b"email,phone,name,created,tags,opt out,custom.a\n", b"a@example.com", b"+12125550143", b"1/2/2024", b"sep="),
    *(
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b'{"email":',
        b'[{"tags":',
        b'"\\ud800"',
        b"1e999",
        b"NaN",
        b"}\n",
        b"}]",
        b"Total",
    ),
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=8), max_size=30).map(b"".join))
def test_any_bytes_are_read_or_refused(opened, content):
    try:
        rows = list(opened(content).rows())
    except UnreadableFile as refusal:
        assert refusal.messages[0].encode()
        return
    for row in rows:
        assert bool(row.rejection) != ("email" in row.fields or "phone" in row.fields)
        stored = json.dumps([row.fields, row.cells, row.warnings], ensure_ascii=False, allow_nan=False, default=str)
        assert b"\\u0000" not in stored.encode()


@pytest.mark.parametrize(
    "content", ["ann@example.com,Ann\n" * 5000, f"{json.dumps(ANN)}\n" * 5000, json.dumps([ANN] * 5000)], ids=len
)
def test_progress_rises_while_reading(opened, content):
    file = opened(content)
    seen = [file.progress() for _ in file.rows()]
    assert seen == sorted(seen)
    assert 0 < seen[2000] < 1
