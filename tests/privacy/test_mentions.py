"""What an erasure strikes out of other people's records, and what it leaves."""

import pytest

from tests.privacy.test_erasure import EMAIL, PHONE, erase


def after_erasing(api, person, text):
    """The text as a timeline, a plain column, a JSON column and the request's own reason hold it afterwards."""
    bob = api.contact("bob@example.com", custom={"via": text, "figure": 2125550142})
    api.post(f"contacts/{bob['id']}/notes/", {"text": text})
    task = api.post("tasks/", {"title": "Ring", "notes": text, "contact": bob["id"]})
    reason = erase(api, person, reason=text)["reason"]
    note = api.timeline(bob, "note")[0]["body"]["text"]
    assert api.get(f"tasks/{task['id']}/")["notes"] == note
    assert api.fresh(bob)["custom"] == {"via": note, "figure": 2125550142}
    return note, reason


@pytest.mark.parametrize(
    ("first", "last", "text", "left"),
    [
        ('Zed "Z"', "O\\Neil (Jr.)", 'Ask zed "z" o\\neil (jr.) now', "Ask [erased] now"),
        ("Žofie", "Ødegård", "ŽOFIE ØDEGÅRD, not Žofie Ødegårdé", "[erased], not Žofie Ødegårdé"),
        ("太郎", "山田", f"今日は山田太郎さんに{EMAIL}で", "今日は[erased]さんに[erased]で"),
        ("null,", "null", "By null, null", "By [erased]"),
        (
            "Ann",
            "Lee",
            f"Ann Lee, Mary-Ann Lee, Ann Lee-Wu, x-{EMAIL}",
            f"[erased], Mary-Ann Lee, Ann Lee-Wu, x-{EMAIL}",
        ),
    ],
)
def test_names_of_any_spelling(api, first, last, text, left):
    assert after_erasing(api, api.contact(EMAIL, first_name=first, last_name=last), text)[0] == left


def test_a_number_however_it_is_spaced(api):
    text = "(212) 555-0142 or +1 212 555 0142 or 212.555.0142, not 212 555 01420"
    left = "[erased] or [erased] or [erased], not 212 555 01420"
    assert after_erasing(api, api.post("contacts/", {"phone": PHONE}), text) == (left, left)


def test_former_and_merged_names_and_addresses(api):
    person = api.contact("zq.old@example.com", phone="+442079460958", first_name="Zephyrine", last_name="Maiden")
    api.patch(f"contacts/{person['id']}/", {"email": EMAIL, "phone": PHONE, "last_name": "Quillfeather"})
    twin = api.contact("zq.work@example.com", first_name="Zeph", last_name="Quill")
    api.post(f"contacts/{person['id']}/merge/", {"duplicate": twin["id"]}, 200)
    text = "Zephyrine Maiden; Zeph Quill; zq.old@example.com; zq.work@example.com; 020 7946 0958"
    assert set(after_erasing(api, person, text)) == {"; ".join(["[erased]"] * 5)}
