"""Each file's bytes, compressed, under its hash."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

import zstandard
from sqlalchemy import Connection, func, insert, select, text

from .bulk import binary_rows, copy_rows
from .errors import ArchiveError
from .tables.files import file, file_chunk, member

CHUNK_BYTES = 4 << 20


@dataclass(frozen=True)
class Member:
    """A file, or a file within one."""

    member_id: int
    file_id: int
    seq: int
    name: str
    """With that of the file around it."""
    sha256: bytes


def find_file(connection: Connection, sha256: bytes) -> int | None:
    return connection.scalar(select(file.c.file_id).where(file.c.sha256 == sha256))


def add_file(connection: Connection, name: str, sha256: bytes, content: IO[bytes]) -> int:
    size = content.seek(0, io.SEEK_END)
    values = {"sha256": sha256, "name": name, "size_bytes": size}
    file_id = connection.execute(insert(file).values(values).returning(file.c.file_id)).scalar_one()
    compressor = zstandard.ZstdCompressor(level=3, write_checksum=True)

    def chunks() -> Iterator[tuple[int, int, bytes]]:
        content.seek(0)
        for seq, piece in enumerate(iter(lambda: content.read(CHUNK_BYTES), b"")):
            yield file_id, seq, compressor.compress(piece)

    copy_rows(connection, file_chunk, chunks())
    return file_id


def add_member(connection: Connection, file_id: int, seq: int, name: str, format_: str, role: str) -> int:
    values = {"file_id": file_id, "seq": seq, "name": name, "format": format_, "role": role, "description": ""}
    return connection.execute(insert(member).values(values).returning(member.c.member_id)).scalar_one()


def describe_member(connection: Connection, member_id: int, description: str) -> None:
    connection.execute(member.update().where(member.c.member_id == member_id).values(description=description))


def model_members(connection: Connection) -> list[Member]:
    """From the oldest to the latest."""
    name = func.concat_ws("/", file.c.name, func.nullif(member.c.name, ""))
    chosen = select(member.c.member_id, file.c.file_id, member.c.seq, name, file.c.sha256).join_from(member, file)
    return [Member(*row) for row in connection.execute(chosen.where(member.c.role == "model").order_by("member_id"))]


class _Stored(io.RawIOBase):
    def __init__(self, connection: Connection, file_id: int) -> None:
        self._connection, self._file_id = connection, file_id
        about = select(file.c.name, file.c.size_bytes).where(file.c.file_id == file_id)
        self._name, self._size = connection.execute(about).one()
        self._position, self._seq, self._piece = 0, -1, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        seq, start = divmod(self._position, CHUNK_BYTES)
        if seq != self._seq:
            self._seq, self._piece = seq, self._load(seq)
        part = memoryview(self._piece)[start : start + len(buffer)]
        buffer[: len(part)] = part
        self._position += len(part)
        return len(part)

    def _load(self, seq: int) -> bytes:
        chosen = select(file_chunk.c.zstd).where(file_chunk.c.file_id == self._file_id, file_chunk.c.seq == seq)
        try:
            return zstandard.decompress(binary_rows(self._connection, chosen)[0][0])
        except (IndexError, zstandard.ZstdError):
            raise ArchiveError(f"the stored bytes of {self._name} are damaged: restore a backup") from None


def open_original(connection: Connection, file_id: int) -> IO[bytes]:
    """The very bytes that were ingested; they are fetched as they are read."""
    return io.BufferedReader(_Stored(connection, file_id))


def period_of_files(connection: Connection, file_ids: Sequence[int]) -> tuple[float, float] | None:
    """The MJDs at which the first and the last of their passes start."""
    statement = """
        SELECT store.mjd_of(min(start_utc)), store.mjd_of(max(start_utc))
        FROM store.member JOIN store.delivery USING (member_id) JOIN store.pass USING (pass_id)
        WHERE file_id = ANY(CAST(:ids AS bigint[]))
    """
    first, last = connection.execute(text(statement), {"ids": list(file_ids)}).one()
    return None if first is None else (first, last)
