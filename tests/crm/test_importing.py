import io
import json
from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone

from crm.companies.models import Company
from crm.consents.models import Suppression
from crm.contacts.models import Contact, Tag
from crm.imports import batches, staging
from crm.timeline.models import Activity
from nukipa.core.events import services as events
from nukipa.core.files.models import FileChunk
from nukipa.core.jobs.models import Job
from tests.support.cast import Api, Browser
from tests.support.database import at_once, run_workers
from tests.support.importing import by_email, outcomes, run_import, upload

MESSY = """Email,Phone,Name,Job Title,Company,Tags,Notes,Shoe size
ada@example.com,,Ada Byron,CTO,Northwind,vip,Met at the fair,38
,212-555-0100,Lone Phone,,,,,
bob@example.com,not a phone,Bob,,northwind,VIP,,
,,No Identity,,,,,
lone@example.com,212-555-0100,,Buyer,,,,
ADA@example.com,,,CEO,,fair,,
ada@example.com,,,,,,,
"""


@pytest.fixture(params=[2000, 1], ids=["one batch", "many batches"])
def any_batch_size(request, monkeypatch):
    monkeypatch.setattr(staging, "BATCH", request.param)


def test_every_row_has_an_outcome_by_the_one_identity_rule(api, any_batch_size):
    done = run_import(api, MESSY)
    assert outcomes(api, done) == ["created", "created", "created", "rejected", "updated", "updated", "unchanged"]
    assert (done["status"], done["created"], done["updated"], done["unchanged"]) == ("succeeded", 3, 2, 1)
    assert ([each["row"] for each in done["rejected"]], [each["row"] for each in done["warnings"]]) == ([5], [4])
    leads = by_email(api)
    ada, bob, lone = (leads[f"{name}@example.com"] for name in ("ada", "bob", "lone"))
    assert (ada["last_name"], ada["job_title"], ada["tags"], ada["owner_user_id"]) == (
        "Byron",
        "CEO",
        ["vip", "fair"],
        None,
    )
    assert (bob["company"], bob["tags"], bob["job_title"]) == (ada["company"], ["vip"], "")
    assert (list(ada["custom"].values()), list(bob["custom"].values())) == (["38"], ["not a phone"])
    assert (lone["first_name"], lone["phone"]) == ("Lone", "+12125550100")
    assert len(api.list(f"contacts/?import={done['id']}")) == 3
    assert not FileChunk.objects.exists()


def test_the_same_file_twice_changes_nothing(api, any_batch_size):
    run_import(api, MESSY)
    before = by_email(api), Activity.objects.count()
    assert set(outcomes(api, run_import(api, MESSY))) == {"unchanged", "rejected"}
    assert (by_email(api), Activity.objects.count()) == before


def test_a_shared_phone_alone_is_rejected_in_file_order(api, any_batch_size):
    content = "email,phone\na@example.com,2125550100\n,2125550100\nb@example.com,2125550100\n,2125550100\n"
    preview = run_import(api, content, dry_run=1)
    done = run_import(api, content)
    assert outcomes(api, done) == ["created", "unchanged", "created", "rejected"]
    assert preview["rejected"] == done["rejected"]
    assert "share this phone" in done["rejected"][0]["reason"]


def test_leads_get_timelines_and_scores_but_cost_no_ai_call_unless_asked(api, anthropic, monkeypatch):
    heard = []
    for name in ("crm.contact.created", "crm.activity.logged"):
        monkeypatch.setitem(events._later, name, dict(events._later[name]))
        events.later("listener", name)(lambda event: heard.append(event.name))
    many = "email,job title\n" + "".join(f"p{n}@example.com,CTO\n" for n in range(150))
    done = run_import(api, many)
    lead = api.list("contacts/")[0]
    assert (lead["lead_score"], lead["source"], anthropic.requests) == (26, "import", [])
    (activity,) = api.timeline(lead)
    assert (activity["kind"], activity["source"], activity["body"]["import_id"]) == (
        "contact_created",
        "import",
        done["id"],
    )
    assert [heard.count(name) for name in ("crm.contact.created", "crm.activity.logged")] == [150, 150]
    run_import(api, "email\np1@example.com\nnew@example.com\n", classify="true")
    assert len(anthropic.requests) == 1


def test_a_form_lead_is_classified_ahead_of_an_imports_backlog(api, anthropic):
    form = api.post("forms/", {"name": "F"})["submit_url"]

    def meanwhile(request):
        at_once(lambda: Browser().post(form, {"email": "urgent@example.com"}))
        return anthropic.answer(request)

    anthropic.script.append(meanwhile)
    run_import(api, "email\na@example.com\nb@example.com\nc@example.com\n", classify=1)
    assert b"urgent@" in anthropic.requests[1].body


def test_blank_cells_keep_values_unless_clearing_is_asked_for(api):
    stored = {"job_title": "CTO", "company_name": "Northwind", "phone": "+12125550100", "tags": ["a"], "stage": "mql"}
    ada = api.contact(**stored, last_name="Byron", address={"city": "Leeds", "country": "GB"}, do_not_contact=True)
    content = "email,job title,company,phone,tags,stage,city,do not contact\nada@example.com,,,,,,,\n"
    assert run_import(api, content)["unchanged"] == 1
    run_import(api, content, clear_blanks=1)
    after = api.fresh(ada)
    assert [after[name] for name in stored] == ["", None, "+12125550100", [], "mql"]
    assert (after["last_name"], after["address"], after["do_not_contact"]) == ("Byron", {"country": "GB"}, True)


def test_owners_are_found_by_email_or_name_or_kept_as_typed(acme, api):
    done = run_import(api, "email,owner\na@example.com,REP@acme.example\nb@example.com,admin\nc@example.com,Nobody\n")
    leads = by_email(api)
    owners = [leads[f"{name}@example.com"]["owner_user_id"] for name in "abc"]
    assert owners == [str(acme.users["rep"].pk), str(acme.users["admin"].pk), None]
    assert (leads["c@example.com"]["custom"], len(done["warnings"])) == ({"owner": "Nobody"}, 1)


def test_an_imported_opt_out_is_kept_by_address_and_nothing_lifts_it(api, rival):
    run_import(api, "email,unsubscribed\nada@example.com,yes\nada@example.com,no\n")
    run_import(api, "email,unsubscribed\nada@example.com,no\n", clear_blanks=1)
    ada = by_email(api)["ada@example.com"]
    assert "only they" in api.patch(f"contacts/{ada['id']}/", {"email_opted_out": False}, 409)["detail"]
    assert api.post("contacts/upsert/", {"email": "ada@example.com", "email_opted_out": False}, 200)["email_opted_out"]
    api.patch(f"contacts/{ada['id']}/", {"email": "moved@example.com"})
    assert api.contact("ADA@example.com")["email_opted_out"]
    assert not rival.api.contact("ada@example.com")["email_opted_out"]


def test_a_preview_writes_nothing_and_foretells_the_import(api):
    api.contact("bob@example.com")
    preview = run_import(api, MESSY + "x@example.com,,,,,,,\n", dry_run="true")
    assert (preview["status"], Contact.objects.count()) == ("previewed", 1)
    assert [model.objects.count() for model in (Company, Tag, Suppression)] == [0, 0, 0]
    api.patch(f"imports/{preview['id']}/", {"mapping": {"7": "ignore"}, "tags": ["fair"]}, 202)
    run_workers()
    foretold = api.get(f"imports/{preview['id']}/")["preview"]
    api.post(f"imports/{preview['id']}/start/", expect=202)
    api.post(f"imports/{preview['id']}/start/", expect=409)
    run_workers()
    assert api.get(f"imports/{preview['id']}/")["counts"] == foretold["counts"]
    leads = by_email(api)
    assert all(contact.items() <= leads[contact["email"]].items() for contact in foretold["contacts"])
    assert leads["ada@example.com"]["custom"] == {}


def test_rejected_rows_can_be_mended_and_sent_again(api):
    done = run_import(api, "Name,Email\nAda,ada@example.com\n=Bob,bob(at)example.com\n")
    rejected = api.call("GET", f"imports/{done['id']}/rejected/").getvalue()
    assert run_import(api, rejected.replace(b"bob(at)", b"bob@"))["created"] == 1
    bob = by_email(api)["bob@example.com"]
    assert (bob["first_name"], bob["custom"]) == ("=Bob", {})


def test_a_killed_worker_resumes_without_repeating_a_row(api, monkeypatch):
    monkeypatch.setattr(staging, "BATCH", 2)
    real, calls = batches.import_batch, []

    def dies_in_the_second_batch(*arguments):
        calls.append(real(*arguments))
        if len(calls) == 2:
            raise SystemExit
        return calls[-1]

    monkeypatch.setattr(batches, "import_batch", dies_in_the_second_batch)
    import_id = upload(api, "email\n" + "".join(f"p{n}@example.com\n" for n in range(5)))
    with pytest.raises(SystemExit):
        run_workers()
    assert (Contact.objects.count(), Job.objects.get().status) == (2, "running")
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        run_workers()
    assert outcomes(api, {"id": import_id}) == ["created"] * 5
    assert Activity.objects.count() == 5


def test_an_import_racing_upserts_makes_no_duplicate(api):
    upload(api, "email,company\n" + "".join(f"p{n}@example.com,Firm {n % 5}\n" for n in range(200)))

    def upserts():
        client = Api(api.key)
        return [
            client.call(
                "POST", "contacts/upsert/", {"email": f"p{n}@example.com", "company_name": f"firm {n % 5}"}
            ).status_code
            for n in range(20)
        ]

    assert set(at_once(run_workers, upserts)[1]) <= {200, 201}
    assert (
        Contact.objects.count(),
        Company.objects.count(),
        Job.objects.exclude(kind="find_duplicates").get().attempts,
    ) == (200, 5, 1)


def test_uploads_by_multipart_and_their_refusals(api):
    def post(**fields):
        return api.client.post("/api/v1/imports/", fields, headers={"Idempotency-Key": str(sorted(fields))})

    made = [post(file=SimpleUploadedFile("a.csv", b"phone\n030 23125101\n"), region="de").json() for _ in range(2)]
    run_workers()
    assert (made[0], Contact.objects.get().phone) == (made[1], "+493023125101")
    assert "file" in post(region="DE").json()
    assert "file" in post(file=SimpleUploadedFile("a.pdf", b"%PDF-1.7\n\x00\x01")).json()
    assert "encoding" in post(file=SimpleUploadedFile("a.csv", b"email\na@example.com"), encoding="nope").json()


def test_the_command(acme, tmp_path):
    def run(*flags):
        out = io.StringIO()
        call_command("import", str(file), "--workspace", "acme", "--json", *flags, stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    file = tmp_path / "leads.csv"
    with pytest.raises(CommandError, match="Cannot read"):
        run()
    file.write_text(MESSY)
    dry = run("--dry-run")
    assert dry == run("--dry-run")
    assert [each["first_name"] for each in dry["contacts"]] == ["Ada", "Lone", "Bob"]
    assert not {"id", "created_at", "company"} & dry["contacts"][0].keys()
    assert not Contact.objects.exists()
    real = run()
    assert all(real[name] == dry[name] for name in ("created", "updated", "unchanged", "rejected", "warnings"))
    assert Contact.objects.count() == 3
