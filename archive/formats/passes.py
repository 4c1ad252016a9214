"""A pass, as every observation format is decoded to."""

import hashlib
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.constants import DAY_S
from ...engine.earth.timescales import tai_minus_utc_s

TICK_DECIMALS = 13
TICKS_PER_S = 10**TICK_DECIMALS
"""Epochs and flight times are whole numbers of 0.1 ps, the finest that stations write."""

MAX_PASS_RANGES = 20_000_000

_COMMON = [
    ("mjd", "<i4"),
    ("epoch_ticks", "<i8"),
    ("flight_ticks", "<i8"),
    ("epoch_event", "<i2"),
    ("wavelength_nm", "<f8"),
    ("pressure_hpa", "<f8"),
    ("temperature_k", "<f8"),
    ("humidity_pct", "<f8"),
]
STATISTICS = ("window_s", "raw_count", "rms_ps", "skew", "kurtosis", "peak_minus_mean_ps")
WEATHER = ("pressure_hpa", "temperature_k", "humidity_pct")
SHOT = np.dtype([*_COMMON, ("filter_flag", "<i2")])
NORMAL_POINT = np.dtype([*_COMMON, *((name, "<f8") for name in STATISTICS)])
"""In both, a number that is not given is NaN."""

Records = NDArray[Any]


class PassKind(StrEnum):
    NORMAL_POINT = "normal_point"
    FULL_RATE = "full_rate"


@dataclass(frozen=True)
class Pass:
    satellite_id: int
    satellite_name: str
    station: int
    station_name: str
    kind: PassKind
    ranges: Records
    """`NORMAL_POINT` or `SHOT` records, in the order of time; never none."""
    release: int = 0
    two_way: bool = True
    troposphere_applied: bool = False
    centre_of_mass_applied: bool = False
    headers: tuple[str, ...] = ()
    """The records that describe the pass, as the file has them."""

    @property
    def mjd(self) -> NDArray[np.float64]:
        return self.ranges["mjd"] + self.ranges["epoch_ticks"] / (DAY_S * TICKS_PER_S)

    def digest(self) -> bytes:
        """The same for the same measurements, whatever file they come in."""
        flags = (self.two_way, self.troposphere_applied, self.centre_of_mass_applied)
        digest = hashlib.sha256(f"{self.satellite_id} {self.station} {self.kind} {self.release} {flags}".encode())
        digest.update(np.ascontiguousarray(self.ranges).view(np.uint8).data)
        return digest.digest()


def in_time_order(ranges: Records) -> Records:
    in_order = np.diff(ranges["mjd"]) * 2 + np.sign(np.diff(ranges["epoch_ticks"])) > 0
    if in_order.all():
        return ranges
    return ranges[np.lexsort((ranges["wavelength_nm"], ranges["epoch_ticks"], ranges["mjd"]))]


def carry_past_midnight(ranges: Records) -> None:
    """Move epochs beyond the end of their day to the next. Second 86400 stays where it is a leap second."""
    late = np.flatnonzero(ranges["epoch_ticks"] >= int(DAY_S) * TICKS_PER_S)
    if len(late):
        day = ranges["mjd"][late]
        day_ticks = np.rint(DAY_S + tai_minus_utc_s(day + 1) - tai_minus_utc_s(day)).astype(np.int64) * TICKS_PER_S
        beyond = ranges["epoch_ticks"][late] >= day_ticks
        ranges["epoch_ticks"][late] -= beyond * day_ticks
        ranges["mjd"][late] += beyond
