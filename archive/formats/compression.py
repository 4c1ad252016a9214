"""Compressed files."""

import gzip
import io
import zlib
from typing import IO, Any

from .text import FormatError

MAX_UNPACKED_BYTES = 8 << 30
MAX_RATIO = 200
"""Laser data shrink 5 to 20 times. Far beyond that, and beyond a megabyte, a file is refused as a bomb."""

_MAX_LAYERS = 3


class _Guarded(io.RawIOBase):
    """Unpacked bytes, within the limits, and with the unpacker's faults as `FormatError`."""

    def __init__(self, unpacked: Any, packed_bytes: int) -> None:
        self._unpacked, self._left = unpacked, min(MAX_UNPACKED_BYTES, (1 << 20) + MAX_RATIO * packed_bytes)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._unpacked.readinto(buffer)
        except EOFError:
            raise FormatError("the compressed data end early: the file is cut off") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise FormatError(f"the compressed data are damaged ({error})") from None
        self._left -= count
        if self._left < 0:
            raise FormatError(f"it unpacks to more than {MAX_RATIO} times its size, or {MAX_UNPACKED_BYTES >> 30} GiB")
        return count


def unpacked(file: IO[bytes]) -> IO[bytes]:
    """The file's content from its start, without any layers of gzip."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    stream = io.BufferedReader(_Guarded(file, size))
    for _ in range(_MAX_LAYERS):
        if not stream.peek(2).startswith(b"\x1f\x8b"):
            break
        stream = io.BufferedReader(_Guarded(gzip.GzipFile(fileobj=stream), size))
    return stream
