"""The ranges of one arc."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..constants import DAY_S, SPEED_OF_LIGHT
from ..earth.timescales import seconds_since


class EpochEvent(IntEnum):
    """What the epoch of a two-way range marks, by the code that all the ILRS formats share."""

    RECEIVE = 0
    BOUNCE = 1
    TRANSMIT = 2


@dataclass(frozen=True)
class Observations:
    """One entry for each range. Missing weather is NaN."""

    pass_id: Integers
    station: Integers
    day_mjd: Integers
    second_of_day: Floats
    time_of_flight_s: Floats
    epoch_event: Integers
    wavelength_nm: Floats
    pressure_hpa: Floats
    temperature_k: Floats
    humidity_pct: Floats
    troposphere_applied: Flags
    centre_of_mass_applied: Flags

    def __len__(self) -> int:
        return len(self.pass_id)

    def take(self, chosen: Flags | Integers) -> "Observations":
        return Observations(*(getattr(self, column.name)[chosen] for column in fields(self)))

    @property
    def mjd(self) -> Floats:
        return self.day_mjd + self.second_of_day / DAY_S

    @property
    def range_m(self) -> Floats:
        return SPEED_OF_LIGHT / 2 * self.time_of_flight_s

    def mid_flight_s(self, start_mjd: float) -> Floats:
        """Half way between firing and return, in seconds since `start_mjd`."""
        towards_middle = np.asarray(self.epoch_event - int(EpochEvent.BOUNCE)) / 2
        return seconds_since(start_mjd, self.day_mjd, self.second_of_day) + towards_middle * self.time_of_flight_s
