import random
from datetime import UTC, datetime

import phonenumbers
import pytest

from crm.contacts.fields import phone_in_region
from crm.imports.reading import TARGETS
from crm.imports.reading.identities import plain_phone

EMAIL = "ann@example.com"
PHONE = "+12125550143"
NAME = {"first_name": "Ann", "last_name": "Lee"}


@pytest.mark.parametrize(
    ("origin", "content", "expected"),
    [
        (
            "HubSpot",
            "Record ID,Email,Contact owner,Lifecycle Stage,Lead Status,Unsubscribed from all email\n"
            "7,@,Jo Doe,Marketing Qualified Lead,In Progress,true",
            {
                "external_ids": {"hubspot": "7"},
                "owner": "Jo Doe",
                "stage": "mql",
                "status": "working",
                "email_opted_out": True,
            },
        ),
        (
            "Salesforce",
            "Lead ID,Title,Company / Account,Email,No. of Employees,Email Opt Out,Do Not Call\n"
            '00Q1,CTO,Acme,@,"1,200",0,1',
            {
                "external_ids": {"salesforce": "00Q1"},
                "job_title": "CTO",
                "company_name": "Acme",
                "do_not_contact": True,
                "company_facts": {"size": 1200},
                "custom": {"No. of Employees": "1,200"},
            },
        ),
        (
            "Pipedrive",
            "Person - ID,Person - Name,Person - Email - Work,Person - Email - Home,Person - Marketing status\n"
            '3,"Lee, Ann",,@,Unsubscribed',
            NAME | {"external_ids": {"pipedrive": "3"}, "email_opted_out": True},
        ),
        (
            "Google",
            "Labels,E-mail 1 - Label,E-mail 1 - Value,Phone 1 - Value,Address 1 - City,Organization 1 - Name\n"
            "VIP ::: * myContacts,Work,@,212-555-0143,Rome,Acme",
            {
                "tags": ["VIP"],
                "phone": PHONE,
                "address": {"city": "Rome"},
                "company_name": "Acme",
                "custom": {"E-mail 1 - Label": "Work"},
            },
        ),
        (
            "Outlook",
            "Title,E-mail Address,E-mail 2 Address,Job Title\nDr.,@,b@example.com,",
            {"custom": {"Title": "Dr.", "E-mail 2 Address": "b@example.com"}},
        ),
        (
            "Mailchimp",
            'Email Address,EUID,UNSUB_TIME,TAGS\n@,e1,2024-01-05 10:00:00,"""a, b"",""c"""',
            {"external_ids": {"mailchimp": "e1"}, "email_opted_out": True, "tags": ["a, b", "c"]},
        ),
        (
            "Apollo",
            "Email,Work Direct Phone,Stage,Person Linkedin Url,Apollo Contact Id\n@,'+1 212-555-0143,Cold,li/ann,a1",
            {"phone": PHONE, "stage": "lead", "social_links": {"linkedin": "li/ann"}, "external_ids": {"apollo": "a1"}},
        ),
        ("LinkedIn", "URL,Email Address,Connected On\nli/ann,@,", {"social_links": {"linkedin": "li/ann"}}),
        ("", "Vorname;Name;E-Mail-Adresse\nAnn;Lee;@", NAME),
        ("", "Prénom;NOM;Courriel;Société\nAnn;Lee;@;Acme", NAME | {"company_name": "Acme"}),
        ("", "Nombre;Apellidos;Correo electrónico;Teléfono\nAnn;Lee;@;2125550143", NAME | {"phone": PHONE}),
        ("", "Company,Email\nCafe\u0301,@", {"company_name": "Café"}),
        ("", "Imię,Poczta\nAnn,@", {"custom": {"Imię": "Ann"}}),
        ("", "Email,Pet,Pet,\n@,cat,dog,fish", {"custom": {"Pet": "cat", "Pet (3)": "dog", "Column 4": "fish"}}),
    ],
)
def test_headers(opened, origin, content, expected):
    file = opened(content.replace(",@", f",{EMAIL}").replace(";@", f";{EMAIL}").replace("\n@", f"\n{EMAIL}"))
    [row] = file.rows()
    assert (file.origin, row.fields, row.warnings) == (origin, {"email": EMAIL} | expected, [])
    assert all(column.target in TARGETS for column in file.columns)


@pytest.mark.parametrize("target", TARGETS)
def test_a_column_can_be_mapped_to_any_target(opened, target):
    file = opened(f"Email,Odd\n{EMAIL},something\n", mapping={"1": target})
    [row] = file.rows()
    assert file.columns[1].target == target
    assert ("something" in str(row.fields)) == (target != "ignore")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Phone", "2.12556E+09"),
        ("Phone", "555"),
        ("Stage", "Warmish"),
        ("Created", "March"),
        ("Time zone", "Mars"),
        ("Email 2", "ann lee@example.com"),
    ],
)
def test_a_bad_optional_value_is_kept_with_a_warning(opened, header, cell):
    [row] = opened(f"Email,{header}\n{EMAIL},{cell}\n").rows()
    assert (row.fields, len(row.warnings), row.rejection) == ({"email": EMAIL, "custom": {header: cell}}, 1, None)


def test_several_addresses_in_a_cell(read):
    emails, phones = f"{EMAIL}; b@example.com", "212-555-0143 / 212-555-0144"
    assert read(f"Email,Phone\n{emails},{phones}\n") == [
        {"email": EMAIL, "phone": PHONE, "custom": {"Email": emails, "Phone": phones}}
    ]


@pytest.mark.parametrize(
    ("header", "cell", "opts_out", "warns"),
    [
        ("Unsubscribed", "Ja", True, False),
        ("Unsubscribed", "FALSE", False, False),
        ("Unsubscribed", "", False, False),
        ("Unsubscribed", "asked by phone", True, True),
        ("Unsubscribed", "not yet", False, True),
        ("Unsubscribed", "?", False, True),
        ("Unsubscribed from newsletter", "yes", True, False),
        ("Subscribed", "no", True, False),
        ("Subscribed", "yes", False, False),
        ("Subscribed", "", False, False),
        ("Subscribed", "weekly", False, True),
        ("Email Status", "Unsubscribed", True, False),
    ],
)
def test_opt_outs(opened, header, cell, opts_out, warns):
    [row] = opened(f"Email,{header}\n{EMAIL},{cell}\n").rows()
    assert (row.fields.get("email_opted_out"), bool(row.warnings)) == (opts_out or None, warns)


def test_blanks_are_the_empty_cells_and_not_the_missing_ones(opened):
    full, short = opened(f"Email,Title,City,Pet,Phone,Mobile,Opt out\n{EMAIL},,,,,{PHONE},\n{EMAIL}\n").rows()
    assert (set(full.blanks), short.blanks) == ({"job_title", "address.city", "custom.Pet"}, ())


def test_custom_values_that_do_not_fit_are_left_out(opened):
    [row] = opened(f"Email,Essay,Pet\n{EMAIL},{'x' * 40_000},cat\n").rows()
    assert row.fields["custom"] == {"Pet": "cat"}
    assert "32,768 bytes" in row.warnings[0]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05",
        "05.03.2024",
        "5.3.24",
        "05 Mar 2024",
        "March 5, 2024",
        "5. März 2024",
        "2024/03/05",
        "45356",
        "2024-03-05T01:00+01:00",
        "1709596800",
    ],
)
def test_dates(read, cell):
    assert read(f"Email;Created\n{EMAIL};{cell}\n")[0]["created_at"] == datetime(2024, 3, 5, tzinfo=UTC)


def test_day_and_month_order_is_asked_about_unless_settled(opened):
    def outcome(content, **options):
        file = opened(content, **options)
        return next(file.rows()).fields["created_at"].month, [question.assumed for question in file.questions]

    content = "Email,Created\n" + f"{EMAIL},01/02/2024 2:05 PM\n" * 250
    assert outcome(content) == (1, ["mdy"])
    assert outcome(content, region="GB") == (2, ["dmy"])
    assert outcome(content, date_order="dmy") == (2, [])
    assert outcome(f"{content}{EMAIL},13/02/2024\n") == (2, [])


def test_the_quick_way_to_read_a_phone_agrees_with_the_library():
    chance = random.Random(1)
    compared = 0
    for region in sorted(phonenumbers.SUPPORTED_REGIONS):
        example = phonenumbers.example_number(region)
        national = phonenumbers.national_significant_number(example)
        for _ in range(60):
            start = chance.choice(
                ["", "0", "1", "8", "00", "(0", f"+{example.country_code} ", f"+{example.country_code} (0)"]
            )
            kept = chance.randint(0, len(national))
            typed = (
                start
                + national[:kept]
                + "".join(chance.choices("0123456789-", k=len(national) - kept + chance.randint(-1, 1)))
            )
            if quick := plain_phone(typed, region):
                assert quick == phone_in_region(typed, region), (typed, region)
                compared += 1
    assert compared > 2000


@pytest.mark.parametrize("cell", ["' '", "< >", "( )", "[\t]"])
def test_a_blank_in_quotes_or_brackets_is_no_email(opened, cell):
    (row,) = opened(f"Email,First name\n{cell},Ann\n").rows()
    assert "email" not in row.fields
    assert "Not a valid email address" in row.rejection
