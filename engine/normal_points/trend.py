"""The smooth course of a pass's ranges.

The square of the range is nearly a sum of slow sine waves, so a Chebyshev series of low degree follows it to a
fraction of a millimetre, where one for the range itself would need several times as many terms.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import Floats, robust_rms
from ..constants import EARTH_RADIUS_M, GM_EARTH

MAX_DEGREE = 24
SIGMA_FLOOR_M = 1e-4
"""What rounding flight times to picoseconds leaves."""

_PENALTY = 5.0
"""By how much a further term must lower chi-square."""
_BLOCK = 16_384


@dataclass(frozen=True)
class Trend:
    span_s: tuple[float, float]
    coefficients: Floats
    degree: int = 0
    """Up to which the coefficients were fitted; the higher ones are an orbit's."""

    def scaled(self, seconds: Floats) -> Floats:
        first, last = self.span_s
        return (seconds - (first + last) / 2) * (2 / (last - first))

    def __call__(self, seconds: Floats) -> Floats:
        range_m = np.empty(len(seconds))
        for start in range(0, len(seconds), _BLOCK):  # In pieces that stay in the processor's cache.
            own = slice(start, start + _BLOCK)
            range_m[own] = np.sqrt(np.abs(chebyshev.chebval(self.scaled(seconds[own]), self.coefficients)))
        return range_m

    def leverage(self, fitted_s: Floats, seconds: Floats) -> Floats:
        """The trend's variance at the `seconds`, as a share of a shot's; it was fitted to shots at `fitted_s`."""
        fitted_terms, terms = (chebyshev.chebvander(self.scaled(own), self.degree) for own in (fitted_s, seconds))
        return ((terms @ np.linalg.pinv(np.linalg.qr(fitted_terms, mode="r"))) ** 2).sum(axis=1)


def no_orbit(span_s: tuple[float, float]) -> Trend:
    return Trend(span_s, np.zeros(1))


def through(seconds: Floats, range_m: Floats) -> Trend:
    """The trend of an orbit's ranges."""
    span = no_orbit((float(seconds[0]), float(seconds[-1])))
    return Trend(span.span_s, chebyshev.chebfit(span.scaled(seconds), range_m**2, min(MAX_DEGREE, len(seconds) // 3)))


def _usual_sizes_m2(base: Trend, nearest_m: float, degree: int) -> Floats:
    """Of each coefficient, for a circular orbit at about the height of the shortest range."""
    radius_m = EARTH_RADIUS_M + nearest_m
    quarter_rad = math.sqrt(GM_EARTH / radius_m**3) * (base.span_s[1] - base.span_s[0]) / 4
    return 4 * EARTH_RADIUS_M * radius_m * np.cumprod(np.append(1.0, quarter_rad / np.arange(1, degree + 1)))


def fitted(base: Trend, seconds: Floats, range_m: Floats, weights: Floats, most: int = MAX_DEGREE) -> Trend:
    """`base` plus a series of the degree that the ranges call for, but no more than `most`."""
    most = max(0, min(most, (len(seconds) - 1) // 2))
    x, root = base.scaled(seconds), np.sqrt(weights) / range_m
    misfit = range_m**2 - chebyshev.chebval(x, base.coefficients)
    triangle: Any = np.linalg.qr(np.column_stack([chebyshev.chebvander(x, most), misfit]) * root[:, None], mode="r")
    # Its last column has what each further degree gains, and the rest that none does.
    squares = np.cumsum(np.append(triangle[:, -1], 0.0)[::-1] ** 2)[::-1][1 : most + 2]
    pivots = np.abs(np.diag(triangle)[: most + 1])
    is_determined = np.logical_and.accumulate(pivots > 1e-10 * pivots[0])
    count, terms = len(seconds), np.arange(1, most + 2)
    variance = squares / np.maximum(count - terms, 1) + (2 * SIGMA_FLOOR_M) ** 2 * np.median(weights) / 100
    score = count * np.log(variance) + (_PENALTY - 1) * terms * count / np.maximum(count - terms - 1, 1)
    size = int(np.where(is_determined, score, np.inf).argmin()) + 1
    if base.coefficients.any():  # A term that the ranges cannot prove may still be there.
        due = size + 1
    else:
        due = int(np.sum((_usual_sizes_m2(base, float(range_m.min()), most) * pivots) ** 2 > variance[size - 1]))
    size = max(size, min(due, int(is_determined.sum()), count // 2))
    change = np.linalg.solve(triangle[:size, :size], triangle[:size, -1])
    return Trend(base.span_s, chebyshev.chebadd(base.coefficients, change), size - 1)


def robustly_fitted(base: Trend, seconds: Floats, range_m: Floats, start: Trend | None = None) -> Trend:
    """With Cauchy's weights, and from low degrees up, so that the trend does not bend to a stray shot."""
    trend = start or fitted(base, seconds, range_m, np.ones(len(seconds)), 2)
    scale_m = np.inf
    for most in (2, 2, 3, 4, 4, 5, 6, 6, 8, 8, 10, 12, 14, 16, 20, *[MAX_DEGREE] * 10)[15 if start else 0 :]:
        residuals_m = range_m - trend(seconds)
        before_m = scale_m
        scale_m = max(robust_rms(residuals_m), SIGMA_FLOOR_M)
        if most > max(trend.degree + 4, 8) and scale_m > 0.97 * before_m:
            break
        trend = fitted(
            base, seconds, range_m, 1 / (1 + (residuals_m / (3 * scale_m)) ** 2), min(most, len(seconds) // 4 + 2)
        )
    return trend
