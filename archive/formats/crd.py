"""The ILRS Consolidated Laser Ranging Data format, versions 1 and 2."""

import re
from collections.abc import Iterable, Iterator

from .crd_block import Block, Named
from .passes import Pass
from .text import FormatError, integer, number, words

SIGNATURE = re.compile(r"^\s*h1\s+crd\b", re.IGNORECASE | re.MULTILINE)

_BATCH = 50_000
_DESCRIBING = {"h5", "40", "41", "50", "60", "00", *(f"c{digit}" for digit in range(8))}
_LEFT_IN_THE_FILE = {"12", "21", "30", "42", *(str(user) for user in range(90, 100))}
_V1_NAME_COLUMNS = slice(3, 13)


def read(lines: Iterable[str]) -> Iterator[Pass | FormatError]:
    """The passes, and a fault in place of each one that cannot be read."""
    reader = _Reader()
    for line, record in enumerate(lines, 1):
        block = reader.block
        if block is not None and record[:3] == reader.range_start and len(block.pending) < _BATCH:
            block.pending.append(record)
            block.pending_lines.append(line)
        elif record := record.strip():
            yield from reader.take(record, line)
    yield from reader.finish(at_end_of_file=True)


def _named(record: str, what: str, highest: int) -> Named:
    """From H2 or H3. Version 1 has fixed columns, so its names may be blank or hold blanks."""
    fields = words(record, 3, f"record {record[:2].upper()}")
    name, digits = fields[1], fields[2]
    if not digits.isdigit() or (name.isdigit() and not record[_V1_NAME_COLUMNS].strip()):
        rest = record[_V1_NAME_COLUMNS.stop :].split()
        if record[_V1_NAME_COLUMNS.stop : _V1_NAME_COLUMNS.stop + 1] == " " and len(rest) >= 4 and rest[0].isdigit():
            name, digits = record[_V1_NAME_COLUMNS].strip(), rest[0]
    return Named(integer(digits, what, 0, highest), name[:100], record)


class _Reader:
    def __init__(self) -> None:
        self.block: Block | None = None
        self.range_start = ""
        self._format = ""
        self._station: Named | None = None
        self._satellite: Named | None = None
        self._ahead: list[str] = []
        """Records that came before the H4 of their pass."""
        self._wavelengths_nm: dict[str, float] = {}
        self._skipping = False
        """After a fault, until the next pass begins."""

    def take(self, record: str, line: int) -> Iterator[Pass | FormatError]:
        kind = record.split(None, 1)[0].lower()
        if kind in ("h1", "h2", "h3", "h4", "h8", "h9"):
            yield from self.finish()
        if kind in ("h1", "h4", "h8"):
            self._skipping &= kind == "h4" and not (self._station and self._satellite)
        try:
            self._store(kind, record, line)
        except FormatError as error:
            if not self._skipping:
                yield self._lost(error.at(line))

    def _store(self, kind: str, record: str, line: int) -> None:
        block = self.block
        if kind == "h1":
            fields = words(record, 3, "record H1")
            self._format = record
            integer(fields[2], "the CRD version", 0, 2)
        elif kind == "h2":
            before, self._station = self._station, None
            self._station = _named(record, "the station's pad number", 9999)
            if before is None or before.number != self._station.number:
                self._wavelengths_nm = {}
        elif kind == "h3":
            self._satellite = None
            self._satellite = _named(record, "the satellite's ILRS number", 99_999_999)
        elif self._skipping or not self._format or kind in ("h8", "h9") or kind in _LEFT_IN_THE_FILE:
            return  # Whatever precedes the first H1 is a title.
        elif kind == "h4":
            self._open(record, line)
        elif kind in _DESCRIBING:
            (block.headers if block else self._ahead).append(record)
            if kind == "c0":
                fields = words(record, 4, "record C0")
                self._wavelengths_nm[fields[3].lower()] = number(fields[2], "the wavelength", 0, 1e6)
        elif block is None:
            if kind in ("10", "11", "20"):
                raise FormatError(f"record {kind} is outside a pass: no H4 record comes before it")
        elif kind == "20":
            block.add_weather(record)
        elif kind == block.range_id:
            if len(block.pending) >= _BATCH:
                block.decode_pending()
            block.pending.append(record)
            block.pending_lines.append(line)
        elif kind in ("10", "11"):
            raise FormatError(f"record {kind} is in a pass whose H4 record announces records {block.range_id}")
        else:
            raise FormatError(f"{kind[:20]!r} is no CRD record")

    def _open(self, record: str, line: int) -> None:
        if self._station is None or self._satellite is None:
            raise FormatError(f"no {'H2' if self._station is None else 'H3'} record comes before this H4 record")
        headers = [self._format, self._station.record, self._satellite.record, *self._ahead, record]
        self.block, self._ahead = Block(line, headers, self._wavelengths_nm), []
        self.block.open(record)
        self.range_start = f"{self.block.range_id} "

    def _lost(self, error: FormatError) -> FormatError:
        which = f"The pass from line {self.block.line}" if self.block else "Its pass"
        self.block, self._skipping = None, True
        return FormatError(f"{error.cause}. {which} was not stored.", error.line)

    def finish(self, at_end_of_file: bool = False) -> Iterator[Pass | FormatError]:
        """End the open pass. A header ends it as well as an H8 does, but the end of the file does not."""
        if self.block is None or self._station is None or self._satellite is None:
            return
        try:
            finished = self.block.close(self._station, self._satellite)
            if at_end_of_file:
                raise FormatError("the file ends before this pass's H8 record: it is cut off", self.block.line)
        except FormatError as error:
            yield self._lost(error)
            return
        self.block = None
        if finished is not None:
            yield finished
