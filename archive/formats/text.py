"""From bytes to lines, however the file was saved, and from words to numbers."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from ...engine.errors import SlrarcError

MAX_LINE_CHARACTERS = 100_000

_BLOCK_CHARACTERS = 1 << 20
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d{1,3})?", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
# Byte-order marks turn up inside files that were joined, and DOS ends a file with Ctrl-Z.
_REPLACEMENTS = {"\ufeff": "", "\x1a": "", "\xa0": " ", "\u2212": "-", "\0": "\ufffd"}

codecs.register_error(
    "slrarc_latin_1",
    lambda error: (error.object[error.start : error.end].decode("latin-1"), error.end),  # pyright: ignore
)


class FormatError(SlrarcError):
    """A fault in a file. The caller knows the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.line = cause, line

    def at(self, line: int) -> "FormatError":
        return FormatError(self.cause, self.line or line)

    def in_file(self, name: str) -> str:
        return f"{name}, line {self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


def _encoding(start: bytes) -> str:
    for mark, name in ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")):
        if start.startswith(mark):
            return name
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for zeros, others, name in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros) and 0 not in others:
            return name
    return "utf-8"


def lines(stream: IO[bytes]) -> Iterator[str]:
    """UTF-8, -16 or -32 with any line ends; bytes that are none of these are read as Latin-1."""
    start = stream.read(256)
    decoder = codecs.getincrementaldecoder(_encoding(start))("slrarc_latin_1")
    universal = io.IncrementalNewlineDecoder(decoder, translate=True)
    rest, count = "", 0
    while True:
        block = start + stream.read(_BLOCK_CHARACTERS)
        text, start = rest + universal.decode(block, final=not block), b""
        for character, replacement in _REPLACEMENTS.items():
            text = text.replace(character, replacement)
        *complete, rest = text.split("\n")
        count += len(complete)
        yield from complete
        if len(rest) > MAX_LINE_CHARACTERS:
            raise FormatError(f"the line is longer than {MAX_LINE_CHARACTERS:,} characters", count + 1)
        if not block:
            break
    if rest:
        yield rest


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def number(word: str, what: str, low: float = -1e300, high: float = 1e300) -> float:
    """A decimal number, with Fortran's exponent letter D too."""
    if not is_number(word):
        raise FormatError(f"{what} is {word[:40]!r}, not a number")
    value = float(word.replace("D", "e").replace("d", "e"))
    if not low <= value <= high:
        raise FormatError(f"{what} is {word[:40]}, outside {low:g} to {high:g}")
    return value


def integer(word: str, what: str, low: int, high: int) -> int:
    if not _INTEGER.fullmatch(word):
        raise FormatError(f"{what} is {word[:40]!r}, not a whole number")
    if not low <= int(word) <= high:
        raise FormatError(f"{what} is {word}, outside {low} to {high}")
    return int(word)


def words(line: str, at_least: int, what: str) -> list[str]:
    found = line.split()
    if len(found) < at_least:
        raise FormatError(f"{what} has {len(found)} fields where {at_least} are needed")
    return found


def storable(name: str) -> str:
    """A file's name as text: bytes that are no UTF-8 are read as Latin-1."""
    return name.encode(errors="surrogateescape").decode(errors="slrarc_latin_1")
