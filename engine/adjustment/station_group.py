"""Station positions in a solution, under no-net-rotation conditions (report, section 4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers, directions, groups, lengths
from ..constants import YEAR_DAYS
from ..errors import SolveError
from ..parameters import STATION, Parameter
from .pass_matrix import ArcMatrices
from .recombination import Constraint, Estimates, Link

MIN_PASSES = 3
"""For a position to be given."""

_LOOSE_M = 100.0
_DATUM_SIGMA_M = 1e-4
_DATUM_STATIONS = 3
_DATUM_SPREAD = 3.0
"""A station of the datum has a formal error, and a misfit, of at most this many times the median ones."""


@dataclass(frozen=True)
class StationEstimate:
    """The position of the marker."""

    station: int
    mjd: float
    x_m: float
    y_m: float
    z_m: float
    x_sigma_m: float
    y_sigma_m: float
    z_sigma_m: float
    apriori_x_m: float
    apriori_y_m: float
    apriori_z_m: float
    n_passes: int
    in_datum: bool


class StationGroup:
    """One position for each station, at `mjd`; it moves with its a priori velocity."""

    def __init__(self, arcs: Sequence[ArcMatrices], mjd: float) -> None:
        self._mjd = mjd
        self._apriori: dict[int, tuple[Floats, Floats]] = {}
        for arc in arcs:
            positions_m = _positions_m(arc) + arc.station_velocity_m_yr * (mjd - arc.epoch_mjd[:, None]) / YEAR_DAYS
            for station, passes in groups(arc.station).items():
                self._apriori[station] = positions_m[passes[-1]], arc.station_velocity_m_yr[passes[-1]]
        counts = {station: len(rows) for station, rows in groups(_used_stations(arcs)).items()}
        typical = max(MIN_PASSES, float(np.median(list(counts.values()))) / 2)
        self._candidates = [station for station, count in counts.items() if count >= typical]
        self.datum = self._checked(self._candidates)

    @staticmethod
    def _checked(stations: list[int]) -> list[int]:
        if len(stations) < _DATUM_STATIONS:
            raise SolveError(
                f"positions need {_DATUM_STATIONS} stations with {MIN_PASSES} good passes each, and there are "
                f"{len(stations)}: take a longer period"
            )
        return stations

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterator[Link]:
        columns = [arc.column(kind) for kind in STATION]
        own_m, years = _positions_m(arc), (arc.epoch_mjd[:, None] - self._mjd) / YEAR_DAYS
        for station, passes in groups(arc.station).items():
            position_m, velocity_m_yr = self._apriori[station]
            shift[passes[:, None], columns] = position_m + velocity_m_yr * years[passes] - own_m[passes]
            for name, column in zip(_names(station), columns, strict=True):
                yield Link(name, column, passes, sigma=_LOOSE_M)

    def constraints(self) -> Iterator[Constraint]:
        """The rotation that fits the corrections of the datum's stations best is zero."""
        turning = self._turning(self.datum)
        names = tuple(name for station in self.datum for name in _names(station))
        for factors in np.linalg.pinv(turning.reshape(-1, 3)):
            yield Constraint(names, factors, 0.0, _DATUM_SIGMA_M)

    def _turning(self, stations: Sequence[int]) -> Floats:
        """[station, axis of the position, axis of the rotation], per metre at the surface."""
        up = directions(np.array([self._apriori[station][0] for station in stations]))
        return np.cross(np.eye(3), up[:, None]).transpose(0, 2, 1)

    def choose_datum(self, estimates: Estimates) -> None:
        """Leave out the stations that are weakly determined, or far from their a priori positions."""
        stations = self._candidates
        moved_m = np.array([estimates.values(_names(station)) for station in stations])
        sigma_m = np.array([np.sqrt(np.trace(estimates.covariance(_names(station)))) for station in stations])
        design = np.concatenate([self._turning(stations), np.tile(np.eye(3), (len(stations), 1, 1))], axis=2)
        misfit_m = lengths(moved_m)
        for _ in range(10):
            root_weight = 1 / np.hypot(misfit_m, np.median(sigma_m))
            rows = (design * root_weight[:, None, None]).reshape(-1, 6)
            misfit_m = lengths(moved_m - design @ np.linalg.lstsq(rows, (moved_m * root_weight[:, None]).ravel())[0])
        badness = np.maximum(sigma_m / np.median(sigma_m), misfit_m / max(np.median(misfit_m), np.median(sigma_m)))
        limit = max(_DATUM_SPREAD, np.sort(badness)[_DATUM_STATIONS - 1])
        self.datum = [station for station, value in zip(stations, badness, strict=True) if value <= limit]

    def results(self, estimates: Estimates, station_of_pass: Integers) -> Iterator[StationEstimate]:
        """`station_of_pass` is of the passes that count."""
        for station, passes in groups(station_of_pass).items():
            if len(passes) >= MIN_PASSES:
                apriori_m = self._apriori[station][0]
                position_m = apriori_m + estimates.values(_names(station))
                sigma_m = np.sqrt(np.diag(estimates.covariance(_names(station))))
                numbers = np.concatenate([position_m, sigma_m, apriori_m]).tolist()
                yield StationEstimate(
                    station, self._mjd, *numbers, n_passes=len(passes), in_datum=station in self.datum
                )


def _names(station: int) -> list[Parameter]:
    return [Parameter(kind, str(station)) for kind in STATION]


def _positions_m(arc: ArcMatrices) -> Floats:
    return np.column_stack([arc.apriori_of(kind) for kind in STATION])


def _used_stations(arcs: Sequence[ArcMatrices]) -> Integers:
    return np.concatenate([arc.station[arc.used] for arc in arcs])
