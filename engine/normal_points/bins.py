"""From the residuals of accepted shots to normal points (report, eq. 3.5 to 3.7)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Flags, Floats, Integers
from .shots import Shots

_LEVELS = np.linspace(-3.0, 3.0, 61)
_PEAK_WIDTH = 0.4
"""In sigmas, of the bell with which the residuals are smoothed to find their peak."""


@dataclass(frozen=True)
class Bins:
    """One entry for each normal point."""

    shot: Integers
    """The real shot that it is made from."""
    count: Integers
    mean_m: Floats
    """Of the residuals; the report's "Korr"."""
    correction_m: Floats
    """What is added to the shot's range: the mean residual in place of its own."""
    scatter_m: Floats
    """m of eq. 3.6; the pass's for a bin with one shot."""
    skew: Floats
    kurtosis: Floats
    peak_minus_mean_m: Floats

    @property
    def sigma_m(self) -> Floats:
        return self.scatter_m / np.sqrt(self.count)


@dataclass(frozen=True)
class Test:
    """One round of the search for outliers."""

    step: str
    sigma_m: float
    limit_m: float
    rejected: Integers
    residuals_m: Floats
    """Of the rejected shots."""


@dataclass(frozen=True)
class Formed:
    bins: Bins
    residuals_m: Floats
    accepted: Flags
    """Whether each shot is in a normal point."""
    trend: Callable[[Floats], Floats]
    tests: list[Test]
    doubts: list[str] = field(default_factory=list)
    """Why a person should look at the pass."""


def pass_errors_m(count: Integers, scatter_m: Floats) -> tuple[float, float]:
    """Of one shot and of one normal point, over a pass (eq. 3.7)."""
    shot_m = np.sqrt(np.sum((count - 1) * scatter_m**2) / np.sum(count - 1)) if (count > 1).any() else scatter_m[0]
    return float(shot_m), float(np.sqrt(np.mean(scatter_m**2 / count)))


def bins_of(shots: Shots, residuals_m: Floats, accepted: Flags, aims_s: Floats | None = None) -> Bins:
    """Each bin's shot is the accepted one nearest to its aim, of which there is one for each of `shots.starts`; by
    default the mean epoch."""
    counts = shots.counts(accepted)
    rows, count = np.flatnonzero(accepted), counts[counts > 0]
    starts = np.cumsum(count) - count
    seconds = shots.seconds[rows]
    own_m = residuals_m[rows]

    def means(values: Floats) -> Floats:
        return np.add.reduceat(values, starts) / count

    aims_s = means(seconds) if aims_s is None else aims_s[counts > 0]
    after = np.clip(np.searchsorted(seconds, aims_s), starts, starts + count - 1)
    before = np.maximum(after - 1, starts)
    nearest = np.where(np.abs(seconds[before] - aims_s) <= np.abs(seconds[after] - aims_s), before, after)

    mean_m = means(own_m)
    deviations = own_m - np.repeat(mean_m, count)
    squares = deviations * deviations
    variance = means(squares)
    pass_m = np.sqrt(count @ variance / np.sum(count - 1) if (count > 1).any() else np.mean(own_m**2))
    scatter_m = np.where(count > 1, np.sqrt(variance * count / np.maximum(count - 1, 1)), pass_m)
    spread = np.where((count > 3) & (variance > 0), variance, np.nan)
    shape = means(squares * deviations) / spread**1.5, means(squares * squares) / spread**2 - 3
    peak_m = _peaks_m(deviations, count, max(float(pass_m), 1e-9)) + 0 * spread
    return Bins(rows[nearest], count, mean_m, mean_m - own_m[nearest], scatter_m, *shape, peak_m)


def _peaks_m(deviations_m: Floats, count: Integers, sigma_m: float) -> Floats:
    step = _LEVELS[1] - _LEVELS[0]
    levels = (deviations_m * (1 / (sigma_m * step)) + len(_LEVELS) / 2).clip(0, len(_LEVELS) - 1).astype(np.intp)
    levels += np.repeat(len(_LEVELS) * np.arange(len(count)), count)
    histograms = np.bincount(levels, minlength=len(count) * len(_LEVELS)).reshape(len(count), -1)
    return (
        sigma_m
        * _LEVELS[(histograms @ np.exp(-0.5 * ((_LEVELS - _LEVELS[:, None]) / _PEAK_WIDTH) ** 2)).argmax(axis=1)]
    )
