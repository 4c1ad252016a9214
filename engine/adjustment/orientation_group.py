"""Pole and length of day in a solution (report, section 5).

Nothing ties the daily values to the a priori series but a prior ten thousand times looser than the data. What
carries a weak day is that the total values run smoothly, to the degree that the Earth's have done.

Within an interval of several days the a priori series gives the course from day to day, unless the ranges
contradict it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers, groups
from ..earth.orientation_series import joined
from ..earth.tidal_orientation import zonal_tides_ms
from ..parameters import Kind
from .orientation_lines import POLE_RATES, OrientationLines
from .pass_matrix import ArcMatrices
from .recombination import Constraint, Estimates, Link

MIN_PASSES, MIN_STATIONS = 4, 3
"""For an interval to be given. It must also have a pass on either side of its middle."""

_LOOSE_MAS, _LOOSE_MS = 1000.0, 100.0
_DETAIL_MAS, _DETAIL_MS = 0.05, 0.01
_BEND_MAS, _LOD_STEP_MS = 0.3, 0.04
"""The scatter of daily second differences of the pole, and of first ones of the length of day, from 2015 to 2025."""
_GIVEN = (Kind.POLE_X, Kind.POLE_Y, Kind.LOD)


@dataclass(frozen=True)
class OrientationEstimate:
    """Total values at the middle of an interval."""

    mjd: float
    days: float
    xp_mas: float
    yp_mas: float
    lod_ms: float
    xp_sigma_mas: float
    yp_sigma_mas: float
    lod_sigma_ms: float
    apriori_xp_mas: float
    apriori_yp_mas: float
    apriori_lod_ms: float
    n_passes: int
    n_stations: int


@dataclass(frozen=True)
class EmptyInterval:
    """An interval with too few data to be given."""

    mjd: float
    days: float
    n_passes: int
    n_stations: int


class OrientationGroup:
    def __init__(self, arcs: Sequence[ArcMatrices], first_mjd: float, days: float) -> None:
        """Intervals of `days` count from `first_mjd`."""
        self._series = joined([arc.series for arc in arcs])
        self._main = OrientationLines("", first_mjd, days, _LOOSE_MAS, _LOOSE_MS)
        self._lines = [self._main]
        if (1 / days) % 1 or first_mjd % days:  # Some midnights are no nodes.
            midnight = math.floor(first_mjd)
            self._lines.append(OrientationLines("one day", midnight, 1.0, _DETAIL_MAS, _DETAIL_MS, has_outliers=True))

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterator[Link]:
        common = self._series.at(arc.epoch_mjd)
        for kind in (*_GIVEN, *POLE_RATES.values(), Kind.UT1):
            shift[:, arc.column(kind)] = getattr(common, kind) - arc.apriori_of(kind)
        return (link for lines in self._lines for link in lines.links(arc))

    def constraints(self) -> Iterator[Constraint]:
        """The pole's second differences, and the first ones of the length of day without its tides."""
        lines, days = self._main, self._main.days
        later = sorted(interval for interval in lines.intervals if interval - 1 in lines.intervals)
        if not later or len(self._lines) > 1:
            return
        nodes_mjd = (lines.first_mjd + days * (np.array(later)[:, None] + np.array([-1, 0, 1]))).ravel()
        nodes, bend = self._series.at(nodes_mjd), np.array([1.0, -2.0, 1.0])
        lod_step_ms = -(nodes.ut1_minus_tai_ms - zonal_tides_ms(nodes_mjd)[:, 0]).reshape(-1, 3) @ bend / days
        for row, interval in enumerate(later):
            for kind in POLE_RATES:
                names = tuple(lines.name(kind, interval + step) for step in (-1, 0, 1))
                apriori_mas = float(getattr(nodes, kind)[3 * row : 3 * row + 3] @ bend)
                yield Constraint(names, bend, -apriori_mas, _BEND_MAS * days**1.5)
            names = lines.name(Kind.LOD, interval - 1), lines.name(Kind.LOD, interval)
            yield Constraint(names, (-1.0, 1.0), -lod_step_ms[row], _LOD_STEP_MS * days**0.75)

    def results(
        self, estimates: Estimates, epoch_mjd: Floats, station: Integers
    ) -> Iterator[OrientationEstimate | EmptyInterval]:
        """The epochs and stations are those of the passes that count."""
        passes, intervals, days = (
            groups(self._main.interval_of(epoch_mjd)),
            sorted(self._main.intervals),
            self._main.days,
        )
        middles_mjd = self._main.first_mjd + days * (np.array(intervals) + 0.5)
        apriori = self._series.at(middles_mjd)
        for row, (interval, mjd) in enumerate(zip(intervals, middles_mjd.tolist(), strict=True)):
            inside = passes.get(interval, np.zeros(0, int))
            counts = len(inside), len(np.unique(station[inside]))
            is_enclosed = (epoch_mjd[inside] < mjd).any() and (epoch_mjd[inside] > mjd).any()
            if counts[0] < MIN_PASSES or counts[1] < MIN_STATIONS or not is_enclosed:
                yield EmptyInterval(mjd, days, *counts)
                continue
            factors = [{k: v for own in self._lines for k, v in own.terms(kind, mjd).items()} for kind in _GIVEN]
            corrections, sigmas = np.array([estimates.combination(own) for own in factors]).T
            before = np.array([getattr(apriori, kind)[row] for kind in _GIVEN])
            numbers = np.concatenate([before + corrections, sigmas, before]).tolist()
            yield OrientationEstimate(mjd, days, *numbers, n_passes=counts[0], n_stations=counts[1])
