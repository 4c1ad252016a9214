"""SINEX: station positions and velocities, eccentricities, range biases and centre-of-mass offsets."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from ...engine.constants import DAY_S
from ...engine.earth.dates import mjd_of_date
from ...engine.ranging.station_models import Eccentricity, Position, RangeCorrection, StationModel
from .text import FormatError, integer, number, words

SIGNATURE = re.compile(r"^\s*%?=snx\b", re.IGNORECASE | re.MULTILINE)

_TIME = re.compile(r"(\d\d|\d{4}):(\d{3}):(\d{5})", re.ASCII)
_ECCENTRICITY = re.compile(r"(\S+)\s+(\S+)\s+\S+\s+\S\s+(\S+)\s+(\S+?)\s*(XYZ|UNE)(.*)")
_TOUCHING_NUMBER = re.compile(r"[-+]?\d*\.\d{1,4}")
_METRES = {"M": 1.0, "CM": 1e-2, "MM": 1e-3}
_POSITION, _VELOCITY = ("STAX", "STAY", "STAZ"), ("VELX", "VELY", "VELZ")

_Solution = tuple[int, str, str]
"""Pad, marker and solution number."""


def mjd_of(word: str, open_end: float) -> float:
    """A time as yy:ddd:sssss, where zeros stand for `open_end`."""
    found = _TIME.fullmatch(word)
    if not found:
        raise FormatError(f"the time is {word[:40]!r}, not yy:ddd:sssss")
    year, day, second = int(found[1]), integer(found[2], "the day of year", 0, 366), int(found[3])
    if year == day == second == 0:
        return open_end
    year += 0 if year > 99 else 1900 if year > 50 else 2000
    return mjd_of_date(year, 1, 1) + day - 1 + second / DAY_S


def _span(start: str, end: str) -> tuple[float, float]:
    """The end is inclusive to the second: 86399 reaches to midnight."""
    return mjd_of(start, -math.inf), mjd_of(end, math.inf) + 1 / DAY_S


def _is_pad(word: str) -> bool:
    """Sites of other techniques have letters."""
    return len(word) == 4 and word.isascii() and word.isdigit()


def read(lines: Iterable[str]) -> StationModel:
    content = _Content()
    readers: dict[str, Callable[[str], None]] = {
        "SOLUTION/EPOCHS": content.epochs,
        "SOLUTION/ESTIMATE": content.estimate,
        "SITE/ECCENTRICITY": content.eccentricity,
        "MODEL/RANGE_BIAS": content.correction,
        "MODEL/TARGET_SIGNATURE_GEOMETRY": content.correction,
    }
    block, block_line = "", 0
    for line, raw in enumerate(lines, 1):
        record = raw.strip().upper()
        if re.match(r"\+[A-Z]+/", record):
            block, block_line = record.split()[0][1:], line
        elif re.match(r"-[A-Z]+/", record):
            block = ""
        elif block in readers and record and record[0] not in "*#%":
            try:
                readers[block](record)
            except FormatError as error:
                raise error.at(line) from None
    if block:
        raise FormatError(f"the block {block[:40]} is not closed: the file is cut off", block_line)
    return content.model()


class _Content:
    def __init__(self) -> None:
        self._spans: dict[_Solution, tuple[float, float]] = {}
        self._values: dict[_Solution, dict[str, float]] = defaultdict(dict)
        self._eccentricities: list[Eccentricity] = []
        self._corrections: dict[str, list[RangeCorrection]] = {"R": [], "C": []}

    def epochs(self, record: str) -> None:
        fields = words(record, 6, "the record")
        if _is_pad(fields[0]):
            self._spans[int(fields[0]), fields[1], fields[2]] = _span(fields[4], fields[5])

    def estimate(self, record: str) -> None:
        fields = words(record, 3, "the record")
        if fields[1] not in _POSITION + _VELOCITY or not _is_pad(fields[2]):
            return
        fields = words(re.sub(r"(?<=\d)-(?=\d?\.)", " -", record), 9, "the record")
        unit, limit = ("M", 7e6) if fields[1] in _POSITION else ("M/Y", 10)
        if fields[6] not in (unit, f"{unit}R"):
            raise FormatError(f"the unit of {fields[1]} is {fields[6][:20]!r}, not {unit.lower()}")
        values = self._values[int(fields[2]), fields[3], fields[4]]
        values[fields[1]] = number(fields[8], fields[1], -limit, limit)
        if fields[1] in _POSITION:
            values["epoch"] = mjd_of(fields[5], math.nan)

    def eccentricity(self, record: str) -> None:
        found = _ECCENTRICITY.fullmatch(record)
        offsets = _TOUCHING_NUMBER.findall(found[6])[:3] if found else []
        if found and all(re.fullmatch(r"[-+]?\d*\.?\d+", word) for word in found[6].split()[:3]):
            offsets = found[6].split()[:3]
        if not found or len(offsets) < 3:
            raise FormatError("the record is not: site, marker, solution, technique, two times, XYZ or UNE, 3 numbers")
        if _is_pad(found[1]):
            offset_m = tuple(number(word, "the eccentricity", -1e5, 1e5) for word in offsets)
            span = _span(found[3], found[4])
            self._eccentricities.append(Eccentricity(int(found[1]), *span, found[2], offset_m, found[5] == "UNE"))

    def correction(self, record: str) -> None:
        fields = words(record, 7, "the record")
        if fields[6] not in self._corrections or not _is_pad(fields[0]):
            return  # Other letters ask for a bias to be estimated, or concern clocks.
        unit = next((word for word in fields[8:12] if word in _METRES), None)
        if unit is None:
            raise FormatError("the record has no value with a unit of m, cm or mm")
        value_m = number(fields[7], "the value", -1e9, 1e9) * _METRES[unit]
        entry = RangeCorrection(int(fields[0]), *_span(fields[4], fields[5]), fields[1].strip("-"), value_m)
        self._corrections[fields[6]].append(entry)

    def model(self) -> StationModel:
        positions = [self._position(solution, values) for solution, values in self._values.items()]
        model = StationModel(positions, self._eccentricities, self._corrections["R"], self._corrections["C"])
        if not (positions or model.eccentricities or model.range_biases or model.centre_of_mass):
            raise FormatError("this SINEX file holds no laser station's position, eccentricity, bias or offset")
        return model

    def _position(self, solution: _Solution, values: dict[str, float]) -> Position:
        station, marker, _ = solution
        moves = any(name in values for name in _VELOCITY)
        for name in _POSITION + _VELOCITY * moves:
            if name not in values:
                raise FormatError(f"station {station} lacks {name}")
        position_m = tuple(values[name] for name in _POSITION)
        if not 6.3e6 < math.hypot(*position_m) < 6.4e6:
            raise FormatError(f"station {station} is not on the Earth's surface")
        if math.isnan(values["epoch"]):
            raise FormatError(f"the position of station {station} has no epoch")
        span = self._spans.get(solution, (-math.inf, math.inf))
        velocity = tuple(values[name] for name in _VELOCITY) if moves else None
        return Position(station, *span, marker, values["epoch"], position_m, velocity)
