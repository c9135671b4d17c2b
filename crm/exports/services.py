from collections.abc import Iterator
from datetime import timedelta
from tempfile import TemporaryFile
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from crm.contacts import search, selections
from crm.contacts.models import Contact, Selection
from crm.contacts.serializers import contact_data
from crm.exports.models import Export
from crm.exports.writers import FORMATS
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.services import request_approval
from nukipa.core.audit.services import audit
from nukipa.core.errors import Forbidden, Gone, invalid
from nukipa.core.files.models import StoredFile
from nukipa.core.files.services import store_file
from nukipa.core.ids import new_id
from nukipa.core.jobs.run import Run
from nukipa.core.notifications.services import notify
from nukipa.core.wording import counted
from nukipa.core.workspaces.members import all_members

JOB_KIND = "export"
LINK_LASTS = timedelta(hours=24)
KEYED = ("custom", "address", "social_links", "external_ids")


@transaction.atomic
def request_export(actor: Actor, file_format: Any, filters: search.Filters) -> Export:
    actor.require(Role.REP)
    file_format = values.clean_field("format", file_format, lambda name: values.choice(name, list(FORMATS)))
    selection, export_id = selections.select(search.find_contacts(filters)), new_id()
    if (most := FORMATS[file_format].most_contacts) and selection.count > most:
        raise invalid("format", f"This format holds at most {most:,} leads. Choose CSV or JSON.")
    narrowed = f", filtered by {', '.join(filters)}" if filters else ""
    approval = request_approval(
        actor,
        JOB_KIND,
        {"export_id": export_id, "selection_id": selection.pk},
        summary=f"Export {counted(selection.count, 'lead')} as {file_format.upper()}{narrowed}",
        count=selection.count,
        link=f"/leads/?{urlencode(filters, doseq=True)}",
    )
    return Export.objects.create(id=export_id, format=file_format, approval=approval)


def write_export(run: Run) -> None:
    export = Export.objects.get(pk=run.job.arguments["export_id"])
    selection = Selection.objects.get(pk=run.job.arguments["selection_id"])
    writer, name = FORMATS[export.format], f"leads-{timezone.now():%Y-%m-%d}.{export.format}"
    with TemporaryFile() as out:
        writer.write(out, _rows(run, selection), _keys_in_use(selection))
        with run.last_batch() as result:
            export.file = store_file(out, name, writer.content_type, keep_for=LINK_LASTS)
            export.save(update_fields=["file"])
            result["export_id"] = export.pk
            if run.actor.user_id:
                notify([run.actor.user_id], "Your export is ready, for 24 hours.", link="/exports/")


def _keys_in_use(selection: Selection) -> dict[str, list[str]]:
    keys: dict[str, set[str]] = {name: set() for name in KEYED}
    for contact_ids in selections.chunks_of(selection):
        for row in Contact.objects.filter(pk__any=contact_ids).values_list(*KEYED):
            for name, stored in zip(KEYED, row, strict=True):
                keys[name].update(stored)
    return {name: sorted(found) for name, found in keys.items()}


def _rows(run: Run, selection: Selection) -> Iterator[dict[str, Any]]:
    owners = {user_id: member.user.email for user_id, member in all_members().items()}
    done = 0
    for contact_ids in selections.chunks_of(selection):
        for contact in Contact.objects.filter(pk__any=contact_ids).defer("score_reasons", "search_text").order_by("id"):
            yield contact_data(contact) | {"owner": owners[contact.owner_user_id] if contact.owner_user_id else ""}
        done += len(contact_ids)
        run.report_count(done, selection.count)


def may_download(actor: Actor, export: Export) -> bool:
    requester = export.approval.requester
    return actor.is_admin or (actor.can_edit and (actor.user_id, actor.key_id) == (requester.user_id, requester.key_id))


def file_to_download(actor: Actor, export_id: UUID) -> StoredFile:
    actor.require(Role.REP)
    export = Export.objects.get(pk=export_id)
    if not may_download(actor, export):
        raise Forbidden("Only an admin, or whoever asked for this export, may download it.")
    if export.file is None or not export.is_ready:
        raise Gone(f"There is no file to download: this export is {export.status.replace('_', ' ')}.")
    audit(actor, "export.downloaded", export_id=export.pk, count=export.approval.count)
    return export.file
