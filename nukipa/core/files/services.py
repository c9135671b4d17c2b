import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

from django.db import transaction
from django.http import StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from nukipa.core.files.models import FileChunk, StoredFile
from nukipa.core.tenancy.scope import workspace_scope

CHUNK_BYTES = 2 * 1024 * 1024


@transaction.atomic
def store_file(source: IO[bytes], name: str, content_type: str, keep_for: timedelta) -> StoredFile:
    file = StoredFile.objects.create(name=name, content_type=content_type, expires_at=timezone.now() + keep_for)
    source.seek(0)
    for position, chunk in enumerate(iter(lambda: source.read(CHUNK_BYTES), b"")):
        FileChunk.objects.create(file=file, position=position, content=zlib.compress(chunk, 1))
        file.size += len(chunk)
    file.save(update_fields=["size"])
    return file


def read_file(file: StoredFile) -> Iterator[bytes]:
    """Enters the workspace for each chunk, since a response is streamed after its view has returned."""
    position = read = 0
    while read < file.size:
        with workspace_scope(file.workspace_id):
            chunk = zlib.decompress(file.chunks.get(position=position).content)
        position, read = position + 1, read + len(chunk)
        yield chunk


@contextmanager
def local_copy(file: StoredFile) -> Iterator[Path]:
    with NamedTemporaryFile(prefix="nukipa-") as copy:
        copy.writelines(read_file(file))
        copy.flush()
        yield Path(copy.name)


def download(file: StoredFile) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, file.name), "Content-Length": file.size}
    return StreamingHttpResponse(read_file(file), content_type=file.content_type, headers=headers)


def delete_expired_files() -> None:
    StoredFile.objects.filter(expires_at__lte=timezone.now()).delete()
