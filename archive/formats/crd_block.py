"""The records of one CRD pass, from its H4 to its H8."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...engine.arrays import Floats, Integers
from ...engine.constants import DAY_S
from ...engine.earth.dates import mjd_of_date
from .columns import ticks
from .passes import (
    MAX_PASS_RANGES,
    NORMAL_POINT,
    SHOT,
    STATISTICS,
    TICKS_PER_S,
    WEATHER,
    Pass,
    PassKind,
    Records,
    carry_past_midnight,
    in_time_order,
)
from .text import FormatError, integer, number, words

_MISSING = ("na", "-na", "nan", "-nan", "n/a")
_MAX_FLIGHT_S = 99_999
_FIELDS = {PassKind.FULL_RATE: 6, PassKind.NORMAL_POINT: 11}
"""How many fields of a range record are read, its id included."""


@dataclass(frozen=True)
class Named:
    """A station or a satellite, with the record that names it."""

    number: int
    name: str
    record: str


def optional(word: str, what: str) -> float:
    """A number, or NaN for the marks of a missing one."""
    if word.lower() in _MISSING:
        return math.nan
    value = number(word, what, -1e12, 1e12)
    return math.nan if value == -1 else value


def _moment_mjd(fields: Sequence[str], what: str) -> float:
    limits = (
        ("year", 1957, 2200),
        ("month", 1, 12),
        ("day", 1, 31),
        ("hour", 0, 24),
        ("minute", 0, 60),
        ("second", 0, 60),
    )
    year, month, day, hour, minute, second = (
        integer(word, f"the {what} {name}", low, high) for word, (name, low, high) in zip(fields, limits, strict=True)
    )
    try:
        return mjd_of_date(year, month, day) + (hour * 3600 + minute * 60 + second) / DAY_S
    except ValueError:
        raise FormatError(f"the {what} date {year}-{month:02}-{day:02} does not exist") from None


@dataclass
class Block:
    line: int
    headers: list[str]
    wavelengths_nm: dict[str, float]
    pending: list[str] = field(default_factory=list)
    """Range records that are not decoded yet."""
    pending_lines: list[int] = field(default_factory=list)
    _decoded: list[Records] = field(default_factory=list)
    _configurations: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The number given to each configuration id, and the line that first uses it."""
    _weather: list[tuple[float, ...]] = field(default_factory=list)
    kind: PassKind = PassKind.NORMAL_POINT

    def open(self, record: str) -> None:
        """Read the H4 record."""
        fields = words(record, 22, "record H4")
        is_normal_points = integer(fields[1], "the data type", 0, 2) == 1
        self.kind = PassKind.NORMAL_POINT if is_normal_points else PassKind.FULL_RATE
        start = _moment_mjd(fields[2:8], "start")
        unknown_end = any(word.lower() in (*_MISSING, "-1") for word in fields[8:14]) or not fields[8].strip("0")
        end = start if unknown_end else _moment_mjd(fields[8:14], "end")
        self._middle_mjd = (start + end) / 2 if start <= end < start + 1 else start
        self._release = integer(fields[14], "the release", 0, 99)
        self._troposphere = bool(integer(fields[15], "the troposphere flag", 0, 1))
        self._centre_of_mass = bool(integer(fields[16], "the centre-of-mass flag", 0, 1))
        self._two_way = integer(fields[20], "the range type", 0, 4) in (2, 4)

    @property
    def range_id(self) -> str:
        return "11" if self.kind is PassKind.NORMAL_POINT else "10"

    def add_weather(self, record: str) -> None:
        fields = words(record, 5, "record 20")
        names = ("the pressure", "the temperature", "the humidity")
        second = number(fields[1], "the second of day", 0, 2 * DAY_S)
        self._weather.append((second, *map(optional, fields[2:5], names)))

    def decode_pending(self) -> None:
        records, numbers = self.pending, self.pending_lines
        self.pending, self.pending_lines = [], []
        if not records:
            return
        if sum(map(len, self._decoded)) + len(records) > MAX_PASS_RANGES:
            raise FormatError(f"the pass has more than {MAX_PASS_RANGES:,} ranges", self.line)
        columns = self._columns(records, numbers)

        def decoded(column: int, decode: Callable[[str], float]) -> Floats:
            values = {}
            for word in dict.fromkeys(columns[column]):
                try:
                    values[word] = decode(word)
                except FormatError as error:
                    raise error.at(numbers[columns[column].index(word)]) from None
            if len(values) == 1:
                return np.array(list(values.values()))
            return np.array([values[word] for word in columns[column]])

        def configuration(word: str) -> int:
            if word.lower() not in self._configurations:
                self._configurations[word.lower()] = len(self._configurations), numbers[columns[3].index(word)]
            return self._configurations[word.lower()][0]

        ranges = np.zeros(len(records), NORMAL_POINT if self.kind is PassKind.NORMAL_POINT else SHOT)
        ranges["epoch_ticks"] = ticks(columns[1], numbers, "the second of day", 2 * int(DAY_S))
        ranges["flight_ticks"] = ticks(columns[2], numbers, "the time of flight", _MAX_FLIGHT_S)
        ranges["wavelength_nm"] = decoded(3, configuration)  # Its C0 record may be yet to come.
        ranges["epoch_event"] = decoded(4, lambda word: integer(word, "the epoch event", 0, 6))
        if self.kind is PassKind.FULL_RATE:
            ranges["filter_flag"] = decoded(5, lambda word: integer(word, "the filter flag", 0, 2))
        else:
            for column, name in enumerate(STATISTICS, 5):
                ranges[name] = decoded(column, lambda word, name=name: optional(word, f"the field {name}"))
        self._decoded.append(ranges)

    def _columns(self, records: list[str], numbers: list[int]) -> Sequence[Sequence[str]]:
        needed = _FIELDS[self.kind]
        fields = " \0 ".join(records).split()
        width = (len(fields) + 1) // len(records)
        if width > needed and fields[width - 1 :: width].count("\0") == len(records) - 1:
            return [fields[column::width] for column in range(needed)]
        rows = [record.split()[:needed] for record in records]
        for row, line in zip(rows, numbers, strict=True):
            if len(row) < needed:
                raise FormatError(f"record {self.range_id} has {len(row)} fields where {needed} are needed", line)
        return list(zip(*rows, strict=True))

    def _days(self, seconds: Floats) -> Integers:
        """For each second of day, the day that puts it nearest to the H4 span."""
        return np.rint(self._middle_mjd - seconds / DAY_S).astype(int)

    def close(self, station: Named, satellite: Named) -> Pass | None:
        """None if it holds no range."""
        self.decode_pending()
        if not self._decoded:
            return None
        ranges = np.concatenate(self._decoded)
        self._decoded.clear()
        for name, (_, line) in self._configurations.items():
            if name not in self.wavelengths_nm:
                raise FormatError(f"no C0 record defines the configuration {name[:40]!r}", line)
        wavelengths_nm = np.array([self.wavelengths_nm[name] for name in self._configurations])
        ranges["wavelength_nm"] = wavelengths_nm[ranges["wavelength_nm"].astype(int)]

        ranges["mjd"] = self._days(ranges["epoch_ticks"] / TICKS_PER_S)
        carry_past_midnight(ranges)
        self._interpolate_weather(ranges)
        flags = self._release, self._two_way, self._troposphere, self._centre_of_mass
        names = satellite.number, satellite.name, station.number, station.name
        return Pass(*names, self.kind, in_time_order(ranges), *flags, tuple(self.headers))

    def _interpolate_weather(self, ranges: Records) -> None:
        """Linear between records and level outside them, to the 0.01 that CRD is written with."""
        first_day = ranges["mjd"][0]
        seconds = (ranges["mjd"] - first_day) * DAY_S + ranges["epoch_ticks"] / TICKS_PER_S
        weather = np.array(self._weather).reshape(-1, 4)
        weather[:, 0] += (self._days(weather[:, 0]) - first_day) * DAY_S
        weather = weather[np.argsort(weather[:, 0], kind="stable")]
        for column, name in enumerate(WEATHER, 1):
            given = weather[np.isfinite(weather[:, column])]
            ranges[name] = np.interp(seconds, given[:, 0], given[:, column]).round(2) if len(given) else math.nan
