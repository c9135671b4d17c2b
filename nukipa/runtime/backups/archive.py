"""The backup file: a ZIP archive of a manifest, the secret key and the database as SQL."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import pydantic

from nukipa.runtime.errors import StartupError
from nukipa.runtime.files import written_aside

FORMAT = 1
MANIFEST, KEY, DATABASE = "nukipa-backup.json", "secret_key", "database.sql"
BLOCK_BYTES = 1024 * 1024
# A ZIP file starts with a header of this size, and then the name of its first member.
ZIP_HEADER_BYTES = 30
# Which of these a wrong byte leads to depends on the field that it is in.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError)


class Versioned(pydantic.BaseModel):
    """All that every format's manifest will have."""

    format: int
    release: str


class Manifest(Versioned):
    taken_at: pydantic.AwareDatetime
    postgresql: int
    migrations: list[str]


@dataclass(frozen=True)
class Backup:
    manifest: Manifest
    key: str
    sql: IO[bytes]


@contextmanager
def writing(path: Path, manifest: Manifest, key: str) -> Iterator[IO[bytes]]:
    """Yields where the SQL goes."""
    with written_aside(path) as out, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
        archive.writestr(KEY, key)
        with archive.open(DATABASE, "w", force_zip64=True) as sql:
            yield sql


def starts_like_a_backup(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(ZIP_HEADER_BYTES + len(MANIFEST))[ZIP_HEADER_BYTES:] == MANIFEST.encode()


@contextmanager
def reading(path: Path) -> Iterator[Backup]:
    """Reads it all against its checksums first, so that no damaged statement is ever run."""
    try:
        is_ours = starts_like_a_backup(path)
    except OSError as error:
        raise StartupError(f"Cannot read {path}: {error.strerror}.") from error
    if not is_ours and not _lists_a_manifest(path):
        raise StartupError(f"{path} is not a Nukipa backup. Name a file that `nukipa backup` wrote.")
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(zipfile.ZipFile(path))
            manifest = _manifest(path, archive.read(MANIFEST))
            if archive.testzip():
                raise zipfile.BadZipFile
            sql = io.BufferedReader(stack.enter_context(archive.open(DATABASE)), BLOCK_BYTES)  # type: ignore[type-var]
            backup = Backup(manifest, archive.read(KEY).decode(), sql)
        except DAMAGE as error:
            raise StartupError(f"{path} is cut short or damaged. Copy it again, or take an earlier backup.") from error
        yield backup


def _lists_a_manifest(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except DAMAGE:
        return False


def _manifest(path: Path, text: bytes) -> Manifest:
    versions = Versioned.model_validate_json(text)
    if versions.format > FORMAT:
        raise too_new(path, versions, f"it is of format {versions.format}")
    return Manifest.model_validate_json(text)


def too_new(path: Path, manifest: Versioned, sign: str) -> StartupError:
    return StartupError(
        f"{path} was made by a newer Nukipa, release {manifest.release} ({sign}). Install that release or a later one."
    )
