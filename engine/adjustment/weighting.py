"""How much each pass counts in a solution."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats, medians
from ..parameters import Kind
from .editing import pooled_sigmas_m
from .pass_matrix import ArcMatrices

PASS_ERRORS = {Kind.RANGE_BIAS: 1.0, Kind.TIME_BIAS: 5e-4}
"""The errors common to a pass's ranges, per metre of its station's sigma: 5 mm and 2.5 microseconds for the best."""

OUTLYING_SIGMAS = 2.0
"""A pass whose RMS is further out than this counts only as much as its own RMS allows."""


def without_pass_errors(arc: ArcMatrices, sigmas: Mapping[Kind, float]) -> ArcMatrices:
    """Give each pass biases of its own, and eliminate them: the innermost Helmert block.

    The errors of a pass's ranges are mostly common to them. Without this, a pass of twenty ranges would count four
    times as much as one of five, which it is not worth. The sigmas are relative to that of a range, so the result
    holds for any weight.
    """
    normal, right, square_sum = arc.normal, arc.right, arc.square_sum
    for kind, sigma in sigmas.items():
        column = arc.column(kind)
        root = np.sqrt(normal[:, column, column] + sigma**-2)
        row, own = normal[:, column] / root[:, None], right[:, column] / root
        normal = normal - row[:, :, None] * row[:, None, :]
        right, square_sum = right - row * own[:, None], square_sum - own**2
    return replace(arc, normal=normal, right=right, square_sum=square_sum)


def first_weights(arc: ArcMatrices, readmit: bool) -> Floats:
    """The fit's. With `readmit`, stations that it did not use at all count too, since their positions are free."""
    is_station_off = ~np.isin(arc.station, arc.station[arc.used])
    return (arc.used | (is_station_off & readmit)) * (arc.count > 0) / arc.sigma_m**2


def next_weights(arc: ArcMatrices, weights: Floats, square_sums: Floats) -> Floats:
    """From each station's scatter in the solution, which unlike the fit's is free of a priori errors."""
    chosen = weights > 0
    if not chosen.any():
        return weights
    count, variance = arc.count[chosen], square_sums[chosen] / arc.count[chosen]
    station = np.unique(arc.station[chosen], return_inverse=True)[1]
    typical = medians(variance, station)
    capped = np.minimum(variance, 9 * typical[station])
    totals = np.bincount(station, count)
    own_m = np.sqrt(np.bincount(station, count * capped) / totals)
    sigma_m = pooled_sigmas_m(own_m, np.bincount(station), float(np.sqrt(np.median(variance))))[station]
    result = np.zeros(len(weights))
    result[chosen] = 1 / np.maximum(sigma_m**2, variance / OUTLYING_SIGMAS**2)
    return result
