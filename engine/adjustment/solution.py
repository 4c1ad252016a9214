"""A solution from pass matrices alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..choices import Estimate
from ..errors import SolveError
from .bias_group import BIAS_SIGMAS, BiasGroup, GeocentreGroup
from .orbit_group import OrbitGroup
from .orientation_group import EmptyInterval, OrientationEstimate, OrientationGroup
from .pass_matrix import ArcMatrices
from .recombination import Estimates, Group, Recombination
from .station_group import StationEstimate, StationGroup
from .weighting import PASS_ERRORS, first_weights, next_weights, without_pass_errors

_ROUNDS = 3


@dataclass(frozen=True)
class Recipe:
    estimate: tuple[Estimate, ...] = (Estimate.EOP,)
    start_mjd: float | None = None
    end_mjd: float | None = None
    eop_days: float = 1.0


@dataclass(frozen=True)
class Solution:
    orientation: list[OrientationEstimate]
    empty_intervals: list[EmptyInterval]
    stations: list[StationEstimate]
    weak_stations: list[int]
    """Those with too few passes for a position."""
    weights: list[Floats]
    """Of one range in each pass, by arc."""
    n_passes: int
    n_ranges: int
    rms_m: float


def solve(arcs: Sequence[ArcMatrices], recipe: Recipe) -> Solution:
    """Pole and length of day are always free, so that errors of their a priori values cannot bend anything else."""
    arcs = sorted(arcs, key=lambda arc: (arc.start_mjd, arc.satellite))
    start_mjd = arcs[0].start_mjd if recipe.start_mjd is None else recipe.start_mjd
    end_mjd = max(arc.end_mjd for arc in arcs) if recipe.end_mjd is None else recipe.end_mjd
    epoch_mjd = np.concatenate([arc.epoch_mjd for arc in arcs])
    station = np.concatenate([arc.station for arc in arcs])

    orientation = OrientationGroup(arcs, start_mjd, recipe.eop_days)
    groups: list[Group] = [OrbitGroup(), BiasGroup(BIAS_SIGMAS), orientation]
    stations = None
    if Estimate.STATIONS in recipe.estimate:
        stations = StationGroup(arcs, (max(start_mjd, arcs[0].start_mjd) + min(end_mjd, arcs[-1].end_mjd)) / 2)
    groups.append(stations or GeocentreGroup())
    recombination = Recombination([without_pass_errors(arc, PASS_ERRORS) for arc in arcs], groups)
    estimates, weights = _iterate(arcs, recombination, groups, stations)
    counts = np.concatenate(weights) > 0

    intervals = []
    if Estimate.EOP in recipe.estimate:
        intervals = orientation.results(estimates, epoch_mjd[counts], station[counts])
        intervals = [interval for interval in intervals if start_mjd <= interval.mjd < end_mjd]
    positions = list(stations.results(estimates, station[counts])) if stations else []
    n_ranges = int(np.concatenate([arc.count for arc in arcs])[counts].sum())
    square_sum = np.concatenate(_square_sums(arcs, estimates))[counts].sum()
    return Solution(
        [interval for interval in intervals if isinstance(interval, OrientationEstimate)],
        [interval for interval in intervals if isinstance(interval, EmptyInterval)],
        positions,
        sorted(set(station.tolist()) - {position.station for position in positions}) if stations else [],
        weights,
        int(counts.sum()),
        n_ranges,
        float(np.sqrt(square_sum / n_ranges)),
    )


def _iterate(
    arcs: Sequence[ArcMatrices], recombination: Recombination, groups: Sequence[Group], stations: StationGroup | None
) -> tuple[Estimates, list[Floats]]:
    """The last solution and its weights."""
    weights = [first_weights(arc, readmit=stations is not None) for arc in arcs]
    if not np.concatenate(weights).any():
        raise SolveError("the fits have used none of these passes")
    for _ in range(_ROUNDS):
        estimates = recombination.solve(weights)
        weights = [next_weights(*own) for own in zip(arcs, weights, _square_sums(arcs, estimates), strict=True)]
        recombination.widen_priors(estimates.reduction.values)
        if stations:
            stations.choose_datum(estimates)
            recombination.constrain(groups)
    return recombination.solve(weights), weights


def _square_sums(arcs: Sequence[ArcMatrices], estimates: Estimates) -> list[Floats]:
    return [arc.square_sums_after(own) for arc, own in zip(arcs, estimates.corrections(), strict=True)]
