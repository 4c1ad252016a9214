"""The names of parameters: what, whose and when."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    """What a parameter is. The value is stored in the archive, and ends in the unit."""

    POSITION_X = "position_x_m"
    POSITION_Y = "position_y_m"
    POSITION_Z = "position_z_m"
    VELOCITY_X = "velocity_x_m_s"
    VELOCITY_Y = "velocity_y_m_s"
    VELOCITY_Z = "velocity_z_m_s"
    REFLECTIVITY = "reflectivity"
    ALONG = "along_m_s2"
    ALONG_COS = "along_cos_m_s2"
    ALONG_SIN = "along_sin_m_s2"
    CROSS_COS = "cross_cos_m_s2"
    CROSS_SIN = "cross_sin_m_s2"
    C20 = "delta_c20"
    C21 = "delta_c21"
    S21 = "delta_s21"
    C22 = "delta_c22"
    S22 = "delta_s22"
    STATION_X = "station_x_m"
    STATION_Y = "station_y_m"
    STATION_Z = "station_z_m"
    RANGE_BIAS = "range_bias_m"
    TIME_BIAS = "time_bias_s"
    POLE_X = "xp_mas"
    POLE_Y = "yp_mas"
    UT1 = "ut1_minus_tai_ms"
    POLE_X_RATE = "xp_rate_mas_day"
    POLE_Y_RATE = "yp_rate_mas_day"
    LOD = "lod_ms"


STATE = (Kind.POSITION_X, Kind.POSITION_Y, Kind.POSITION_Z, Kind.VELOCITY_X, Kind.VELOCITY_Y, Kind.VELOCITY_Z)
DEGREE_TWO = (Kind.C20, Kind.C21, Kind.S21, Kind.C22, Kind.S22)
STATION = (Kind.STATION_X, Kind.STATION_Y, Kind.STATION_Z)


class Parameter(NamedTuple):
    """The key by which normal equations are stacked."""

    kind: Kind
    owner: str = ""
    """A satellite, a station or both; empty for the Earth's parameters."""
    mjd: float = 0.0
    """The epoch, or the start of the interval; zero where the parameter holds throughout."""

    def __str__(self) -> str:
        return f"{self.kind}{f' of {self.owner}' if self.owner else ''}{f' at MJD {self.mjd:g}' if self.mjd else ''}"


@dataclass(frozen=True)
class Unknown:
    """A parameter of an orbit, with what is known about it before the fit."""

    name: Parameter
    nominal: float = 0.0
    sigma: float = float("inf")
    """How far the fit lets it stray from the nominal value. Zero holds it, and leaves it to `solve`."""
