"""From files into the archive."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import IO

from sqlalchemy import Connection

from ..formats.compression import MAX_UNPACKED_BYTES
from ..formats.descriptions import describe_model
from ..formats.passes import Pass
from ..formats.recognise import ModelFormat, recognise
from ..formats.text import FormatError, storable
from ..store import findings, originals
from ..store.connection import Archive, Lock, lock
from ..store.pass_writer import add_passes
from .input_files import files_under
from .progress import Progress, quiet

MAX_FAULTS = 1000
"""Of one file that are named; the rest are counted."""
_BATCH_RANGES, _BATCH_PASSES = 500_000, 2000


class FileStatus(StrEnum):
    STORED = "stored"
    KNOWN = "known"
    """The archive already held these bytes."""
    REFUSED = "refused"


@dataclass(frozen=True)
class IngestedFile:
    path: Path
    status: FileStatus
    file_id: int | None = None
    format: str = ""
    content: str = ""
    n_new_passes: int = 0
    faults: tuple[str, ...] = ()
    """Each names the file, the place and the cause."""


def ingest(archive: Archive, paths: Iterable[str | Path], *, progress: Progress = quiet) -> list[IngestedFile]:
    """Store files and the files in folders, each whole or not at all. A fault costs its pass or its file."""
    found, results = list(files_under(paths)), []
    for path, fault in found:
        progress("Ingesting files", len(results), len(found))
        try:
            if fault:
                raise FormatError(fault)
            with path.open("rb") as content:
                results.append(_ingest_file(archive, path, content))
        except (FormatError, OSError) as error:
            refusal = error if isinstance(error, FormatError) else FormatError((error.strerror or str(error)).lower())
            results.append(IngestedFile(path, FileStatus.REFUSED, faults=(refusal.in_file(storable(str(path))),)))
    progress("Ingesting files", len(results), len(found))
    return results


def _ingest_file(archive: Archive, path: Path, content: IO[bytes]) -> IngestedFile:
    before, name = os.fstat(content.fileno()), storable(path.name)
    if before.st_size > MAX_UNPACKED_BYTES:
        raise FormatError(f"it is larger than {MAX_UNPACKED_BYTES >> 30} GiB: split it")
    sha256 = hashlib.file_digest(content, "sha256").digest()  # pyright: ignore[reportArgumentType]
    with archive.transaction() as connection:
        lock(connection, Lock.PASSES)
        if (file_id := originals.find_file(connection, sha256)) is not None:
            return IngestedFile(
                path, FileStatus.KNOWN, file_id, faults=tuple(findings.findings_of(connection, file_id))
            )
        recognise(content)  # Refuses what is no data before it is copied.
        file_id = originals.add_file(connection, name, sha256, content)
        format_, lines = recognise(content)
        is_model = isinstance(format_, ModelFormat)
        member_id = originals.add_member(
            connection, file_id, 0, "", format_.name, "model" if is_model else "observations"
        )
        if isinstance(format_, ModelFormat):
            description, n_new, errors = describe_model(format_.read(lines)), 0, []
        else:
            description, n_new, errors = _store_passes(connection, member_id, format_.read(lines))
        faults = tuple(error.in_file(storable(str(path))) for error in errors)
        originals.describe_member(connection, member_id, description)
        findings.add_findings(connection, file_id, faults)
        after = os.fstat(content.fileno())
        if (after.st_size, after.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
            raise FormatError("it changed while it was read: ingest it when it is complete")
    return IngestedFile(path, FileStatus.STORED, file_id, format_.name, description, n_new, faults)


def _store_passes(
    connection: Connection, member_id: int, decoded: Iterator[Pass | FormatError]
) -> tuple[str, int, list[FormatError]]:
    """A description, the number of new passes, and the faults."""
    errors: list[FormatError] = []
    batch: list[Pass] = []
    n_passes = n_ranges = n_new = n_errors = n_stored = 0
    try:
        for item in decoded:
            if isinstance(item, FormatError):
                n_errors += 1
                errors += [item] * (n_errors <= MAX_FAULTS)
                continue
            batch.append(item)
            n_passes, n_ranges = n_passes + 1, n_ranges + len(item.ranges)
            if n_ranges - n_stored >= _BATCH_RANGES or len(batch) >= _BATCH_PASSES:
                n_new, batch, n_stored = n_new + add_passes(connection, member_id, batch), [], n_ranges
    except FormatError as error:
        if not n_passes:
            raise
        errors.append(FormatError(f"{error.cause}. The {n_passes} passes before that were stored.", error.line))
    if batch:
        n_new += add_passes(connection, member_id, batch)
    if n_errors > MAX_FAULTS:
        errors.append(FormatError(f"{n_errors - MAX_FAULTS:,} more passes have faults and were not stored"))
    return f"{n_passes:,} passes with {n_ranges:,} ranges", n_new, errors
