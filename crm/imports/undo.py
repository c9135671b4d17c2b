"""Takes an import back, as far as that destroys nobody's later work and lifts no opt-out."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.db import connection

from crm.companies.models import Company
from crm.companies.services import delete_unused_imports
from crm.contacts import identity
from crm.contacts.edits import Edit, apply_fields
from crm.contacts.fields import CLEANERS, KEYED_FIELDS
from crm.contacts.models import Contact
from crm.contacts.services import OPT_OUTS, lock_contacts, save_edits
from crm.imports.models import Import, ImportRow, Outcome
from nukipa.core.actors import Actor
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict
from nukipa.core.files.models import StoredFile
from nukipa.core.ids import new_id, parse_id
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.services import cancel_jobs_of
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.bulk import update_rows
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.wording import label
from nukipa.core.workspaces.members import working_members

BATCH = 1000
TOTALS = ("removed", "restored", "kept")


def undo_job(run: Run) -> None:
    source = Import.objects.get(pk=run.job.arguments["import_id"])
    actor = run.actor.through("import_undo")
    rows = source.rows.filter(outcome__in=[Outcome.CREATED, Outcome.UPDATED]).order_by("number")
    total = source.counts.get("created", 0) + source.counts.get("updated", 0)
    undone = {"done": 0, "last_row": -1, **dict.fromkeys(TOTALS, 0)} | source.undone
    while batch := list(rows.filter(number__gt=undone["last_row"])[:BATCH]):
        with run.batch():
            for name, count in _undo_batch(actor, source, batch).items():
                undone[name] += count
            source.undone = undone = undone | {"done": undone["done"] + len(batch), "last_row": batch[-1].number}
            source.save(update_fields=["undone"])
        run.report_count(undone["done"], total)
    with run.last_batch() as result:
        delete_unused_imports(source.pk)
        source.undone = undone
        source.save(update_fields=["undone"])
        StoredFile.objects.filter(pk__in=[source.file_id]).delete()
        result |= {"import_id": source.pk, **{name: undone[name] for name in TOTALS}}
        audit(actor, "import.undone", **result)


def _undo_batch(actor: Actor, source: Import, rows: list[ImportRow]) -> Counter[str]:
    lock_name("companies", "identities")
    contacts = {contact.pk: contact for contact in lock_contacts([row.contact_id for row in rows if row.contact_id])}
    created = [row for row in rows if row.outcome == Outcome.CREATED and row.contact_id in contacts]
    removed = _remove_untouched(actor, source, [row.contact_id for row in created if row.contact_id])
    for row in created:
        if row.contact_id not in removed:
            row.undo_remark = "Kept, because something has happened to this lead since."
    edits, lone_phones = [], set[str | None]()
    for row in rows:
        if row.changes and row.contact_id in contacts:
            edits.append(_restore(contacts[row.contact_id], row, lone_phones))
    save_edits(actor, edits)
    remarked = [row for row in rows if row.undo_remark]
    update_rows(remarked, ["undo_remark"])
    announce(EVERYTHING)
    return Counter(removed=len(removed), restored=sum(bool(edit.changes) for edit in edits), kept=len(remarked))


def _remove_untouched(actor: Actor, source: Import, contact_ids: list[UUID]) -> set[UUID]:
    """The app cannot delete from a timeline. This function can, and itself checks that it may."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT * FROM undo_imported_contacts(%s, %s::uuid[], %s, %s)",
            [source.pk, contact_ids, actor.user_id, new_id()],
        )
        removed = {row[0] for row in cursor.fetchall()}
    cancel_jobs_of(removed)
    return removed


def _restore(contact: Contact, row: ImportRow, lone_phones: set[str | None]) -> Edit:
    fields: dict[str, Any] = {"reason": "An import was undone."}
    kept = []
    for name, change in row.changes.items():
        if name in OPT_OUTS:
            kept.append("the opt-out")
        elif name == "lead_state":
            kept.append("the conversation's state")
        elif name == "notes":
            kept.append("its notes, since a timeline only grows")
        elif not _put_back(contact, name, change, fields):
            kept.append(f"{label(name.removesuffix('_user_id').removesuffix('_id')).lower()}, changed since")
    if not _stays_distinct(contact, fields, lone_phones):
        fields = {name: value for name, value in fields.items() if name not in ("email", "phone")}
        kept.append("the email and phone, without which it would be someone else")
    row.undo_remark = f"Kept {'; '.join(dict.fromkeys(kept))}." if kept else ""
    reason_change = row.changes.get("disqualified_reason")
    is_reason_ours = reason_change and contact.disqualified_reason == reason_change["to"]
    edit = apply_fields(contact, fields)
    if is_reason_ours:
        edit.set(disqualified_reason=reason_change["from"])
    return edit


def _put_back(contact: Contact, name: str, change: dict[str, Any], fields: dict[str, Any]) -> bool:
    """Adds the old value to `fields` where the imported one still stands. False if some of it does not."""
    old, imported, current = change["from"], change["to"], getattr(contact, name)
    if name == "tags":
        fields[name] = [tag for tag in current if tag in old or tag not in imported]
        fields[name] += [tag for tag in old if tag not in imported]
    elif name in (*KEYED_FIELDS, "address"):
        keys = [key for key in old | imported if old.get(key) != imported.get(key)]
        back = {key: old.get(key) for key in keys if current.get(key) == imported.get(key)}
        fields[name] = back if name != "address" else {key: part for key, part in (current | back).items() if part}
        return len(back) == len(keys)
    elif name in ("company_id", "owner_user_id"):
        if current != parse_id(imported):
            return False
        if name == "company_id":
            fields["company"] = Company.objects.filter(pk=old).first() if old else None
        else:
            fields[name] = parse_id(old) if parse_id(old) in {each.user_id for each in working_members()} else None
    elif name in CLEANERS and name not in ("company_name", "disqualified_reason"):
        if current != imported:
            return False
        fields[name] = old
    return True


def _stays_distinct(contact: Contact, fields: dict[str, Any], lone_phones: set[str | None]) -> bool:
    if not {"email", "phone"} & fields.keys():
        return True
    then = Contact(id=contact.pk, email=fields.get("email", contact.email), phone=fields.get("phone", contact.phone))
    if then.email is None:
        if then.phone is None or then.phone in lone_phones:
            return False
        lone_phones.add(then.phone)
    try:
        identity.check_still_distinct(then)
    except Conflict:
        return False
    return True
