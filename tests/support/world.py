"""One of everything in a workspace, and a list of every route."""

import re

from django.urls import URLResolver, get_resolver

from crm.capture.models import HeldSubmission
from nukipa.core.notifications.models import Notification
from nurture.conversations.models import Timer
from tests.support import enrichment, privacy, sync, webhooks
from tests.support.cast import Browser
from tests.support.database import run_workers


def build_world(team, fake_url, word="Zebra"):
    """Maps the part of a path that stands before an id to such an id. Its texts all have `word` in them."""
    api = team.api
    contact = api.contact(first_name="Zebulon", phone="+12125550100", company_name=f"{word} Works", tags=[word.lower()])
    form = api.post("forms/", {"name": f"{word} form"})
    Browser().post(form["submit_url"], {"email": f"{word.lower()}@example.com", "leave_empty": "x"})
    run_workers()
    with team.scope():
        held = HeldSubmission.objects.get().pk
        notification = Notification.objects.create(user=team.users["admin"], text=f"{word} alert").pk
    document = api.post("context-documents/", {"kind": "icp", "body": f"{word} buyers"})["id"]
    key = api.post("api-keys/", {"name": f"{word} key", "role": "rep"})["id"]
    imported = api.post(
        "imports/", f"email\n{word.lower()}2@example.com\n{word.lower()}\n", 202, content_type="text/csv"
    )["id"]
    export = api.post("exports/", {}, 202)
    api.post(f"approvals/{export['approval_id']}/approve/", expect=200)
    run_workers()
    steps = [{"channel": "email", "subject": word, "body": word}, {"channel": "task"}]
    sequence = api.post("sequences/", {"name": f"{word} sequence", "active": True, "steps": steps})["id"]
    enrollment = api.post("enrollments/", {"contact": contact["id"], "sequence": sequence})["id"]
    api.post(f"contacts/{contact['id']}/consents/", {"consent_type": "sms", "granted": True})
    run_workers()
    caller = api.contact(f"{word.lower()}.caller@example.com", phone="+12125550199", is_test=True)
    api.post(f"contacts/{caller['id']}/sandbox-answer/", {"channel": "sms", "body": f"{word}, call me"}, 204)
    call = api.list("call-queue/")[0]["id"]
    with team.scope():
        timer = Timer.objects.create(contact_id=caller["id"], kind="follow_up", due_at="2099-01-01T00:00Z").pk
    twin = api.contact(f"{word.lower()}.twin@example.com", phone=contact["phone"])
    run_workers()
    field = api.post("custom-fields/", {"key": word.lower(), "type": "choice", "options": [word]})["id"]
    rule = api.post("routing-rules/", {"name": f"{word} rule", "attribute": "tag", "values": [word.lower()]})["id"]
    view = api.post("saved-views/", {"name": f"{word} view", "filters": {"tag": word.lower()}})["id"]
    world = {
        "deals": api.post("deals/", {"name": f"{word} deal", "amount": 5, "contact": contact["id"]})["id"],
        "fields": field,
        "custom-fields": field,
        "routing": rule,
        "routing-rules": rule,
        "first-responses": api.list(f"first-responses/?contact={twin['id']}")[0]["id"],
        "views": view,
        "saved-views": view,
        "duplicates": api.list("duplicates/")[0]["id"],
        "calls": call,
        "call-queue": call,
        "inbox": caller["id"],
        "timers": timer,
        "sequences": sequence,
        "enrollments": enrollment,
        "messages": api.list("messages/")[0]["id"],
        "tasks": api.post("tasks/", {"title": f"{word} task", "contact": contact["id"]})["id"],
        "imports": imported,
        "exports": export["id"],
        "approvals": api.post("exports/", {}, 202)["approval_id"],
        "leads": contact["id"],
        "contacts": contact["id"],
        "companies": contact["company"],
        "forms": form["id"],
        "held": held,
        "held-submissions": held,
        "context": document,
        "context-documents": document,
        "jobs": api.post(f"contacts/{contact['id']}/classify/", expect=202)["job_id"],
        "keys": key,
        "api-keys": key,
        "members": team.users["viewer"].pk,
        "invitations": api.post("invitations/", {"email": f"{word.lower()}@example.com"})["id"],
        "connections": api.post(
            "connections/", {"provider": "anthropic", "credentials": {"api_key": "k"}, "config": {"base_url": fake_url}}
        )["id"],
        "notifications": notification,
        "audit-log": api.get("audit-log/")["results"][0]["id"],
    }
    for part in (enrichment, sync, webhooks, privacy):
        world |= part.more_of_the_world(team, world, word)
    return world


def all_routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from all_routes(entry, prefix + str(entry.pattern))
        else:
            yield f"/{prefix}{entry.pattern}", entry.callback


def filled(route, world):
    return re.sub(r"([\w-]+)/<uuid:\w+>", lambda match: f"{match[1]}/{world[match[1]]}", route)
