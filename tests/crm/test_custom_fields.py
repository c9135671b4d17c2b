import pytest

from tests.support.database import run_workers
from tests.support.importing import run_import


@pytest.fixture(autouse=True)
def fields(api):
    kinds = {"seats": "number", "renews": "date", "vip": "boolean", "plan": "choice", "ref": "text"}
    return {
        key: api.post("custom-fields/", {"key": key, "type": kind, "options": ["Pro", "Free"]})
        for key, kind in kinds.items()
    }


def test_values_take_their_fields_type_and_other_keys_stay_free(api):
    given = {"seats": "40", "renews": "2031-02-03", "vip": "yes", "plan": "pro", "ref": 7, "other": [1]}
    assert api.contact(custom=given)["custom"] == given | {"seats": 40, "vip": True, "plan": "Pro", "ref": "7"}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("seats", "many"),
        ("seats", True),
        ("seats", "nan"),
        ("renews", "2031-02-30"),
        ("vip", 3),
        ("plan", "Gold"),
        ("ref", {}),
    ],
)
def test_a_value_that_does_not_fit_is_refused_on_every_way_in(api, acme, key, value):
    ada, given = api.contact(), {"email": "ada@example.com", "custom": {key: value}}
    assert key in api.post("contacts/", given | {"email": "new@example.com"}, 400)["custom"][0]
    api.post("contacts/upsert/", given, 400)
    api.patch(f"contacts/{ada['id']}/", given, 400)
    if isinstance(value, str):
        assert acme.browser().htmx(f"/leads/{ada['id']}/field/", field=f"custom.{key}", value=value).status_code == 400
    assert api.fresh(ada)["custom"] == {}


def test_a_value_older_than_its_definition_survives_a_round_trip_and_the_deletion(api):
    ada = api.contact(custom={"size": "big"})
    field = api.post("custom-fields/", {"key": "size", "type": "number"})
    api.call("PUT", f"contacts/{ada['id']}/", ada, 200)
    assert "type" in api.patch(f"custom-fields/{field['id']}/", {"type": "text"}, 400)
    api.post("custom-fields/", {"key": "size", "type": "text"}, 409)
    api.delete(f"custom-fields/{field['id']}/")
    assert api.fresh(ada)["custom"] == {"size": "big"}


def test_filters_compare_by_type(api):
    for name, seats, renews, vip in (
        ("a", 9, "2031-01-09", True),
        ("b", 10, "2031-01-10", False),
        ("c", 100, None, None),
    ):
        api.contact(f"{name}@example.com", custom={"seats": seats, "renews": renews, "vip": vip, "plan": "Pro"})
    for query, expected in {
        "custom.seats=10.0": "b",
        "custom.seats.min=10": "bc",
        "custom.seats.min=9.5&custom.seats.max=99": "b",
        "custom.renews.max=2031-01-09": "a",
        "custom.vip=no": "b",
        "custom.plan=pro&custom.vip=true": "a",
    }.items():
        assert "".join(sorted(each["email"][0] for each in api.list(f"contacts/?{query}"))) == expected, query
    assert "custom.seats.min" in api.get("contacts/?custom.seats.min=x", 400)


def test_a_form_asks_by_the_definition_and_loses_no_lead_to_a_later_one(api, visitor):
    form = api.post("forms/", {"name": "Sales", "fields": ["email", "plan", "seats", "vans"]})
    assert "<option" in visitor.get(form["submit_url"]).text
    api.post("custom-fields/", {"key": "vans", "type": "number"})
    visitor.post(form["submit_url"], {"email": "ada@example.com", "plan": "Pro", "seats": "12", "vans": "a few"})
    run_workers()
    (ada,) = api.list("contacts/")
    assert ada["custom"] == {"plan": "Pro", "seats": 12}
    assert api.timeline(ada, "form_submission")[0]["body"]["fields"]["vans"] == "a few"


def test_an_import_reads_cells_as_people_write_them_and_keeps_what_does_not_fit(api):
    file = 'Email,Seats,Renews,VIP,Plan\na@example.com,"1,200",31/01/2031,Y,pro\nb@example.com,lots,02/03/2031,no,\n'
    run_import(api, file)
    assert [each["custom"] for each in api.list("contacts/?ordering=created_at")] == [
        {"seats": 1200, "renews": "2031-01-31", "vip": True, "plan": "Pro"},
        {"seats as typed": "lots", "renews": "2031-03-02", "vip": False},
    ]
    assert run_import(api, file)["counts"]["unchanged"] == 2


def test_an_option_that_was_taken_out_can_still_be_filtered_by(api, acme, fields):
    api.contact(custom={"plan": "Free"})
    view = api.post("saved-views/", {"name": "Free", "filters": {"custom.plan": "Free"}})
    api.patch(f"custom-fields/{fields['plan']['id']}/", {"options": ["Pro"]})
    assert "ada@example.com" in acme.browser().get(view["url"]).text
