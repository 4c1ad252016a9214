"""What model files say about stations, and the choice among their entries for one pass."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Complexes, Floats, lengths
from ..constants import YEAR_DAYS
from ..earth import merit_stations
from ..earth.geodesy import geodetic
from ..satellites import Sphere

LOADING_REACH_M = 10_000.0
"""Ocean loading is taken from the nearest site within this distance, as the BLQ provider advises."""


@dataclass(frozen=True)
class Entry:
    station: int
    start_mjd: float
    end_mjd: float

    def days_outside(self, mjd: float) -> float:
        return max(self.start_mjd - mjd, mjd - self.end_mjd, 0.0)


@dataclass(frozen=True)
class Position(Entry):
    marker: str
    epoch_mjd: float
    position_itrs_m: tuple[float, ...]
    velocity_itrs_m_yr: tuple[float, ...] | None


@dataclass(frozen=True)
class Eccentricity(Entry):
    marker: str
    offset_m: tuple[float, ...]
    is_local: bool
    """Up, north and east, instead of x, y and z."""


@dataclass(frozen=True)
class RangeCorrection(Entry):
    satellite_code: str
    """Empty for all satellites."""
    value_m: float


@dataclass(frozen=True)
class LoadingSite:
    name: str
    position_itrs_m: Floats
    waves_m: Complexes
    """[up north east, BLQ wave]: amplitude * exp(-i lag)."""


@dataclass(frozen=True)
class StationModel:
    """The content of one file."""

    positions: Sequence[Position] = ()
    eccentricities: Sequence[Eccentricity] = ()
    range_biases: Sequence[RangeCorrection] = ()
    centre_of_mass: Sequence[RangeCorrection] = ()
    loading: Sequence[LoadingSite] = ()


def merit_station_model() -> StationModel:
    """The report's stations, with the eccentricities of zero that go with them."""
    stations, always = merit_stations.MERIT_STATIONS, (-math.inf, math.inf)
    return StationModel(
        [
            Position(s.pad, *always, "", merit_stations.EPOCH_MJD, s.position_itrs_m, tuple(s.velocity_itrs_m_yr))
            for s in stations
        ],
        [Eccentricity(s.pad, *always, "", (0.0, 0.0, 0.0), False) for s in stations],
    )


class Gap(StrEnum):
    """What the models lack for a pass, and what stands in."""

    POSITION = "no position, so the passes are left out: ingest a SINEX file that has it, such as SLRF2020"
    POSITION_DATE = "no position for the date: the solution nearest in time is carried forward"
    VELOCITY = "no velocity: the position is held fixed, which costs up to 7 cm for each year from its epoch"
    ECCENTRICITY = "no eccentricity for the date: zero is taken, which may be metres off"
    LOADING = "no ocean loading: 5 to 30 mm of tidal motion are not modelled"
    CENTRE_OF_MASS = "no centre-of-mass offset for the station: the nominal one may be up to 10 mm off"


@dataclass(frozen=True)
class Site:
    """A station as it was during one pass of one satellite."""

    marker_itrs_m: Floats
    velocity_itrs_m_yr: Floats
    eccentricity_itrs_m: Floats
    range_bias_m: float
    """Lengthens the modelled range."""
    centre_of_mass_m: float
    """Shortens the modelled range."""
    loading_m: Complexes
    sources: frozenset[str] = field(default=frozenset())
    gaps: frozenset[Gap] = field(default=frozenset())


AnyEntry = TypeVar("AnyEntry", bound=Entry)


class _ByStation(Generic[AnyEntry]):
    """Entries with their sources, the latest file first, and within a file the latest start first."""

    def __init__(self, files: Iterable[tuple[str, Sequence[AnyEntry]]]) -> None:
        self._entries: dict[int, list[tuple[AnyEntry, str]]] = defaultdict(list)
        for source, entries in files:
            for entry in sorted(entries, key=lambda entry: entry.start_mjd)[::-1]:
                self._entries[entry.station].append((entry, source))

    def of(self, station: int) -> list[tuple[AnyEntry, str]]:
        return self._entries.get(station, [])

    def valid(self, station: int, mjd: float) -> list[tuple[AnyEntry, str]]:
        return [found for found in self.of(station) if found[0].start_mjd <= mjd <= found[0].end_mjd]


class Network:
    """All station models together. Where two give the same thing, the later one wins; nothing is summed."""

    def __init__(self, models: Sequence[tuple[str, StationModel]]) -> None:
        """Each model comes with the key of its source, oldest first."""
        latest = list(reversed(models))
        self._positions = _ByStation((source, model.positions) for source, model in latest)
        self._eccentricities = _ByStation((source, model.eccentricities) for source, model in latest)
        self._biases = _ByStation((source, model.range_biases) for source, model in latest)
        self._centre_of_mass = _ByStation((source, model.centre_of_mass) for source, model in latest)
        self._loading = [
            (source, model.loading, np.array([site.position_itrs_m for site in model.loading]))
            for source, model in latest
            if model.loading
        ]
        self._surroundings: dict[Position, tuple[Floats, Complexes, str]] = {}

    def site(self, station: int, mjd: float, sphere: Sphere) -> Site | None:
        """None if no model has the station's position."""
        candidates = self._positions.of(station)
        if not candidates:
            return None
        position, position_source = min(candidates, key=lambda found: found[0].days_outside(mjd))
        velocity = np.array(position.velocity_itrs_m_yr or (0.0, 0.0, 0.0))
        axes, loading_m, loading_source = self._surroundings_of(position)
        eccentricity_m, eccentricity_source = self._eccentricity(position, mjd, axes)
        bias_m, bias_source = _correction(self._biases.valid(station, mjd), sphere, 0.0)
        offset_m, offset_source = _correction(self._centre_of_mass.valid(station, mjd), sphere, sphere.centre_of_mass_m)
        lacks = {
            Gap.POSITION_DATE: position.days_outside(mjd) > 0,
            Gap.VELOCITY: position.velocity_itrs_m_yr is None and abs(mjd - position.epoch_mjd) > 30,
            Gap.ECCENTRICITY: not eccentricity_source,
            Gap.LOADING: not loading_source,
            Gap.CENTRE_OF_MASS: not offset_source,
        }
        return Site(
            position.position_itrs_m + velocity * (mjd - position.epoch_mjd) / YEAR_DAYS,
            velocity,
            eccentricity_m,
            bias_m,
            offset_m,
            loading_m,
            frozenset({position_source, eccentricity_source, bias_source, offset_source, loading_source} - {""}),
            frozenset(gap for gap, is_lacking in lacks.items() if is_lacking),
        )

    def _eccentricity(self, position: Position, mjd: float, axes: Floats) -> tuple[Floats, str]:
        for entry, source in self._eccentricities.valid(position.station, mjd):
            if entry.marker == position.marker:
                offset_m = np.array(entry.offset_m)
                return offset_m @ axes if entry.is_local else offset_m, source
        return np.zeros(3), ""

    def _surroundings_of(self, position: Position) -> tuple[Floats, Complexes, str]:
        """The local axes, and the ocean loading with its source."""
        if position not in self._surroundings:
            place = geodetic(np.array(position.position_itrs_m))
            axes = place.axes()
            self._surroundings[position] = axes, np.zeros((3, 11), complex), ""
            for source, sites, positions_m in self._loading:
                distances_m = lengths(positions_m - (position.position_itrs_m - place.height_m * axes[0]))
                if distances_m.min() < LOADING_REACH_M:
                    self._surroundings[position] = axes, sites[int(distances_m.argmin())].waves_m, source
                    break
        return self._surroundings[position]


def _correction(valid: list[tuple[RangeCorrection, str]], sphere: Sphere, default_m: float) -> tuple[float, str]:
    applying = ((entry.value_m, source) for entry, source in valid if entry.satellite_code in ("", sphere.sinex_code))
    return next(applying, (default_m, ""))
