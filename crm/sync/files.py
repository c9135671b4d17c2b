"""CSV: a file at an address goes in through the importer, and the contacts that may be shared come out as one."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO, Any

import httpx2
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse

from crm.consents.models import Consent, ConsentType
from crm.contacts.models import Contact
from crm.contacts.serializers import contact_data
from crm.exports.services import KEYED
from crm.exports.writers import FORMATS
from crm.imports.models import Import, Phase
from crm.imports.services import upload
from crm.sync.links import actor_for
from crm.sync.models import SyncRun, SyncState
from crm.sync.oauth import Unavailable
from crm.sync.sharing import may_leave
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.errors import Conflict
from nukipa.core.outbound.http import http_client, retry_after_seconds

MOST_BYTES = 200_000_000


def _download(connection: Connection, out: IO[bytes]) -> str:
    """Returns the file's digest."""
    digest = hashlib.sha256()
    try:
        with (
            http_client(tenant_address=True, seconds=120, most_bytes=MOST_BYTES) as client,
            client.stream("GET", connection.credentials["url"], follow_redirects=True) as response,
        ):
            said = f"The file's address answered {response.status_code}."
            if response.status_code == 429 or response.status_code >= 500:
                raise Unavailable(said, retry_after_seconds(response))
            if not response.is_success:
                raise ProviderError(said)
            if "html" in response.headers.get("Content-Type", ""):
                raise ProviderError("The address leads to a web page, not to a file. It may need a login.")
            for chunk in response.iter_bytes():
                digest.update(chunk)
                out.write(chunk)
    except (httpx2.HTTPError, httpx2.InvalidURL) as error:
        raise Unavailable(f"The file could not be fetched: {error}") from None
    return digest.hexdigest()


def check(connection: Connection) -> str:
    if not connection.credentials.get("url"):
        return "There is no address to fetch, so this connection only gives a file out."
    with TemporaryFile() as file:
        _download(connection, file)
        return f"The file has {file.tell():,} bytes."


def fetch_file(state: SyncState, run: SyncRun, counts: Counter[str]) -> None:
    if not state.connection.credentials.get("url"):
        return
    last = Import.objects.filter(pk=state.cursor.get("import_id")).first()
    if last and last.is_busy:
        return
    with TemporaryFile() as file:
        digest = _download(state.connection, file)
        if digest == state.cursor.get("digest") and not (last and last.status == "failed"):
            return
        try:
            with transaction.atomic():
                run.import_id = upload(actor_for("csv"), file, "sync.csv", {}, Phase.IMPORT).pk
                state.cursor = {"digest": digest, "import_id": str(run.import_id)}
                state.save(update_fields=["cursor"])
        except ValidationError as error:
            raise ProviderError(" ".join(error.messages)) from None
    counts["file_imported"] += 1


def _shareable() -> Iterator[Contact]:
    refusals = Consent.objects.filter(consent_type=ConsentType.THIRD_PARTY, granted=False)
    doubtful = set(refusals.values_list("contact_id", flat=True))
    rest = rows = Contact.objects.filter(erased_at=None, is_test=False).exclude(is_spam=True).order_by("id")
    while batch := list(rest[:2000]):
        yield from (contact for contact in batch if contact.pk not in doubtful or may_leave(contact))
        rest = rows.filter(pk__gt=batch[-1].pk)


def file_out(actor: Actor) -> FileResponse:
    """Written when asked for and never stored, so that it cannot hold someone who was erased since."""
    actor.require(Role.ADMIN)
    if not SyncState.objects.filter(connection__provider="csv").exclude(started_at=None).exists():
        raise Conflict("Connect CSV and approve its first sync before you fetch the file.")
    keys: dict[str, set[str]] = {name: set() for name in KEYED}
    count = 0
    for contact in _shareable():
        count += 1
        for name in KEYED:
            keys[name].update(getattr(contact, name))
    out: Any = TemporaryFile()  # noqa: SIM115 (the response closes it)
    rows = (contact_data(contact) | {"owner": ""} for contact in _shareable())
    FORMATS["csv"].write(out, rows, {name: sorted(found) for name, found in keys.items()})
    out.seek(0)
    with transaction.atomic():
        audit(actor, "sync.file_downloaded", count=count)
    return FileResponse(out, as_attachment=True, filename="contacts.csv", content_type=FORMATS["csv"].content_type)
