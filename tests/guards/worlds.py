"""Two workspaces with one of everything, in every state that some request needs, and those who call on them."""

import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from django.conf import settings
from django.utils import timezone

from agents.team.models import AgentRun
from crm.consents import opt_ins, suppressions, unsubscribing
from crm.consents.models import OptInRequest
from crm.contacts.models import Contact
from crm.sync.models import SyncState
from nukipa.core import work
from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import password_reset_link
from nukipa.core.ids import new_id
from nukipa.core.jobs.models import Job
from nukipa.core.notifications.models import Notification
from nukipa.core.webhooks.models import Delivery
from nukipa.core.workspaces import first_run, invitations
from nurture.conversations.models import CallEntry
from nurture.messaging.models import Message
from tests.guards.snapshot import Snapshot
from tests.support.agents import says
from tests.support.cast import Browser, Team, signed_in
from tests.support.database import run_workers
from tests.support.fakes import FakeServer, model_says
from tests.support.importing import upload
from tests.support.outreach import ANY_HOUR
from tests.support.processes import PASSWORD
from tests.support.texting import FakeTwilio
from tests.support.world import build_world

ROLES = ("viewer", "rep", "admin")
FAR_OFF = "2099-01-01T00:00Z"
AN_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# The table's name for an id, and the world's.
NAMES = {
    "approval": "approvals", "audit_entry": "audit-log", "call": "calls", "caller": "inbox", "company": "companies",
    "conflict": "conflicts", "connection": "connections", "contact": "contacts", "deal": "deals",
    "delivery": "deliveries", "document": "context", "enrollment": "enrollments", "export": "exports",
    "field": "fields", "first_response": "first-responses", "form": "forms", "held": "held", "import": "imports",
    "invitation": "invitations", "job": "jobs", "key": "keys", "member": "members", "message": "messages",
    "parked": "parked", "policy": "retention", "privacy_request": "privacy", "rule": "routing",
    "sequence": "sequences", "suggestion": "duplicates", "sync_run": "sync-runs", "task": "tasks", "timer": "timers",
    "view": "views", "webhook": "webhooks",
}  # fmt: skip


class EveryService(FakeServer):
    """The model, Twilio, and a 200 for anyone else."""

    def answer(self, request):
        if request.path == "/v1/messages":
            return says("Nothing to add.")(request) if "tools" in request.json else model_says()
        return (201, {"sid": f"SM{len(self.requests)}"}) if "/Accounts/" in request.path else (200, {})


@dataclass
class Caller:
    name: str
    key: str = ""
    session: str = ""
    # Ids of what is this caller's alone.
    own: dict = field(default_factory=dict)


def _token(link):
    return urlsplit(link).path.strip("/").split("/")[-1]


class World:
    def __init__(self, slug, word, fake):
        self.team, self.word = Team(slug), word
        built = build_world(self.team, fake.url, word)
        self.ids = {name: built[theirs] for name, theirs in NAMES.items()}
        self.ids |= {"workspace": self.team.workspace.pk, "fake": fake.url}
        self.ids |= {role: self.team.users[role].pk for role in ("rep", "admin")}
        with self.team.scope():
            for add in (self._add_leads, self._add_connections, self._add_outreach, self._add_files, self._add_tokens):
                self.ids |= add(self.team.api)
            self.callers = {role: self._caller(role) for role in ROLES}
            run_workers()
            self._leave_work_open()
        self.ids = {name: str(value) for name, value in self.ids.items()}

    def _add_leads(self, api):
        ids, word, rep = self.ids, self.word, str(self.ids["rep"])
        form = api.get(f"forms/{ids['form']}/")
        Browser().post(form["submit_url"], {"email": f"{word}.visitor@example.com"})
        merged = api.contact(f"{word}.merged@example.com", last_name=word, owner_user_id=rep)
        gone = api.contact("former@example.com")
        api.post(f"contacts/{merged['id']}/merge/", {"duplicate": gone["id"]}, 200)
        api.post(f"contacts/{merged['id']}/score/override/", {"score": 90, "reason": word}, 200)
        api.patch(f"deals/{ids['deal']}/", {"owner_user_id": rep, "company": ids["company"]})
        api.patch(f"tasks/{ids['task']}/", {"owner_user_id": rep, "due_at": "2020-01-01T00:00Z"})
        doubter = api.contact(f"{word}.doubter@example.com", phone="+12125550198", is_test=True)
        text = {"channel": "sms", "body": "How did you get this number?"}
        api.post(f"contacts/{doubter['id']}/sandbox-answer/", text, 204)
        CallEntry.objects.filter(pk=ids["call"]).update(assignee_id=rep)
        return {
            "visitor": api.list(f"contacts/?form={ids['form']}")[0]["id"],
            "first_stage": api.get(f"deals/{ids['deal']}/")["stage"],
            "survivor": merged["id"],
            "merged_away": gone["id"],
            "doubter": doubter["id"],
            "spare": api.contact(f"{word}.spare@example.com", phone="+12125550197", last_name=word)["id"],
            "form_token": _token(form["submit_url"]),
        }

    def _add_connections(self, api):
        api.patch("workspace/", ANY_HOUR)
        api.patch("scoring/", {"half_life_days": 20})
        api.post("connections/", {"provider": "apollo", "credentials": {"api_key": "k"}})
        api.patch("enrichment/settings/", {"on_creation": False, "nightly": False})
        file_sync = api.post("connections/", {"provider": "csv"})["id"]
        SyncState.objects.update_or_create(connection_id=file_sync, defaults={"started_at": timezone.now()})
        twilio = api.post("connections/", FakeTwilio.connection)
        hubspot = next(each["id"] for each in api.list("connections/") if each["provider"] == "hubspot")
        api.patch(f"connections/{hubspot}/", {"credentials": {"client_id": "app", "client_secret": "secret"}})
        return {"hubspot": hubspot, "hook_token": _token(twilio["webhook_url"])}

    def _add_outreach(self, api):
        ids, word = self.ids, self.word
        text = {"contact": ids["contact"], "channel": "sms", "body": word}
        sequence = api.post("sequences/", {"name": f"{word} unused", "steps": [{"channel": "task"}]})
        steps = [{"channel": "task", "delay_hours": 1000}]
        slow = api.post("sequences/", {"name": f"{word} slow", "active": True, "steps": steps})["id"]
        paused = api.post("enrollments/", {"contact": ids["survivor"], "sequence": slow})["id"]
        api.post(f"enrollments/{paused}/pause/", expect=200)
        api.post(f"contacts/{ids['spare']}/consents/", {"consent_type": "sms", "granted": True})
        FakeTwilio().post(
            f"{settings.BASE_URL}/hooks/{ids['hook_token']}/",
            **{"MessageSid": "SMin", "From": "+12125550197", "To": "+12025550110", "Body": f"{word}, call me"},
        )
        unknown, waiting = (api.post("messages/", text)["id"] for _ in range(2))
        Message.objects.filter(pk=unknown).update(status="unknown", provider="twilio", due_at=None)
        Message.objects.filter(pk=waiting).update(awaits_release=True, due_at=FAR_OFF)
        return {
            "unused_sequence": sequence["id"],
            "slow_sequence": slow,
            "step": sequence["steps"][0]["id"],
            "paused_enrollment": paused,
            "real_call": api.list(f"call-queue/?contact={ids['spare']}")[0]["id"],
            "unknown_message": unknown,
            "waiting_message": waiting,
        }

    def _add_files(self, api):
        asked = api.post("privacy-requests/", {"contact": self.ids["doubter"], "kind": "export"}, 202)
        api.post(f"approvals/{asked['approval_id']}/approve/", expect=200)
        preview = upload(api, f"email\n{self.word}.previewed@example.com\n", dry_run="true")
        confirmed = api.list("retention-policies/")[1]["id"]
        api.patch(f"retention-policies/{confirmed}/", {"enabled": True})
        api.post(f"retention-policies/{confirmed}/confirm/", expect=200)
        run_workers()
        link = api.get(f"privacy-requests/{asked['id']}/")["download_url"]
        unset = api.list("retention-policies/")[-1]
        ids = {"preview": preview, "confirmed_policy": confirmed, "data_token": _token(link)}
        return ids | {"unset_entity": unset["entity_type"], "unset_action": unset["action"]}

    def _add_tokens(self, api):
        contact = Contact.objects.get(pk=self.ids["survivor"])
        hashed = suppressions.address_hash(contact.email)
        asked = OptInRequest.objects.create(
            contact=contact, address_hash=hashed, wordings={"marketing_email": "Yes"}, holds_mail=False
        )
        invited = invitations.invite(self.team.actor("admin"), f"{self.word}.invited@example.com", "rep")
        *_, user, token = password_reset_link(self.team.hire("forgetful")).strip("/").split("/")
        return {
            "unsubscribe_token": _token(unsubscribing.unsubscribe_link(contact, contact.email)),
            "confirm_token": _token(opt_ins.confirmation_link(asked.pk)),
            "invitation_token": _token(invited.link),
            "setup_token": _token(first_run.link()),
            "reset_user": user,
            "reset_token": token,
        }

    def _caller(self, role):
        api, user, browser = self.team.api_as(role), self.team.users[role], self.team.browser(role)
        asked = {"task": "Get contact score breakdown", "context": {"contactId": self.ids["contact"]}}
        run = api.client.post("/agents/crm/runs", asked, "application/json").json()
        chat = browser.post("/clara/ask/", {"task": asked["task"], "contact_id": self.ids["contact"]}).getvalue()
        open_run = AgentRun.objects.get(pk=run["runId"])
        open_run.pk, open_run.status, open_run._state.adding = new_id(), "running", True
        open_run.save()
        own = {} if role == "viewer" else self._made_by(api, browser)
        own |= {
            "my_open_run": str(open_run.pk),
            "my_run": run["runId"],
            "my_conversation": run["conversationId"],
            "my_chat": AN_ID.search(chat.decode())[0],
            "my_notification": str(
                Notification.objects.create(user=user, text=self.word, contact_id=self.ids["contact"]).pk
            ),
        }
        return Caller(role, api.key, browser.cookies[settings.SESSION_COOKIE_NAME].value, own)

    def _made_by(self, api, browser):
        api.post("exports/", {}, 202)
        browser.post("/exports/new/", {"format": "csv"})
        by_page, by_key = api.get("exports/")["results"][:2]
        for export in (by_page, by_key):
            self.team.api.post(f"approvals/{export['approval_id']}/approve/", expect=200)
        view = AN_ID.search(browser.post("/views/", {"name": f"{self.word} private view"}).url)[0]
        return {"my_export": by_key["id"], "my_page_export": by_page["id"], "my_view": view}

    def _leave_work_open(self):
        ids = self.ids
        Job.objects.filter(pk=ids["job"]).update(status="queued", finished_at=None, due_at=FAR_OFF)
        Delivery.objects.filter(pk=ids["delivery"]).update(
            status="failed", event="crm.deal.won", contact_id=ids["contact"]
        )
        ids["failed_job"] = self.team.api.post(f"contacts/{ids['survivor']}/classify/", expect=202)["job_id"]
        Job.objects.filter(pk=ids["failed_job"]).update(status="failed", due_at=None, finished_at=timezone.now())

    def ids_for(self, caller):
        """What a caller has none of is the admin's."""
        return self.ids | self.callers["admin"].own | (caller.own if caller in self.callers.values() else {})

    def run_workers(self):
        """This workspace's alone, so that the other stays as it was however long the tests take."""
        sources = [source for queue in work.Queue for source in work._sources[queue]]
        while due := [source for source, pk in work.due_turns(sources) if pk == self.team.workspace.pk]:
            with self.team.scope():
                if not sum(source.take_turn() for source in due):
                    return


class Worlds:
    def __init__(self, owner, fake):
        self.fake = fake
        # Long words, since a short one turns up in a random token now and then.
        self.ours, self.theirs = World("acme", "Zebrafinches", fake), World("rival", "Okapiherders", fake)
        self.outsider = Caller("outsider", key="nk_wrong")
        self.stranger = self.theirs.callers["admin"]
        self.operator = Caller("operator", session=self._operators_session())
        self.snapshot = Snapshot(owner)
        rows = self.snapshot.rows()
        for world in (self.ours, self.theirs):
            workspace = world.team.workspace
            world.every_id = set(AN_ID.findall(" ".join(row for row in rows if str(workspace.pk) in row)))
            world.marks = re.compile(f"{world.word}|@{workspace.slug}\\.example", re.IGNORECASE)
        assert not self.ours.every_id & self.theirs.every_id

    def _operators_session(self):
        browser = signed_in(User.objects.create_superuser("operator@example.com", PASSWORD))
        browser.post("/admin/choose-workspace/", {"workspace": self.ours.team.workspace.pk})
        return browser.cookies[settings.SESSION_COOKIE_NAME].value


def traces_of(world, text, but=()):
    """Whatever in the text could only have come from that workspace."""
    return {*world.marks.findall(text), *world.every_id.intersection(AN_ID.findall(text))} - set(but)
