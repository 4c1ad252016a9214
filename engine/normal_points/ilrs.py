"""Normal points by the ILRS's algorithm."""

import math

import numpy as np

from ..arrays import Flags, Floats, robust_rms
from . import review, track_search
from .bins import Formed, Test, bins_of
from .shots import MIN_SHOTS, WIDEST_M, Shots, ThinPassError
from .trend import SIGMA_FLOOR_M, Trend, fitted, no_orbit, robustly_fitted

_ROUGH_SHOTS, _SAMPLE_SHOTS, _CELLS = 1500, 8000, 1000
_NARROW_M = 0.012
"""A pass that scatters by less than this is no gate full of noise."""
_SEARCHES, _ROUNDS, _MOST_LEVERAGE = 3, 20, 15.0
_BANDS = (4.0, 8.0, 40.0)
"""Beyond the first, in sigmas, shots are noise; they tell how much of it lies among the returns."""


def form(shots: Shots, orbit: Trend | None = None, clip: float = 3.0, least: int = 3) -> Formed:
    """Clip at `clip` sigmas, and make a point of each bin that has `least` shots. `orbit` spans the shots."""
    shots.check_count()
    base = orbit or no_orbit((float(shots.seconds[0]), float(shots.seconds[-1])))
    rough = shots.take(shots.sample(_ROUGH_SHOTS))
    sample = shots.take(shots.sample(_SAMPLE_SHOTS))
    trend = robustly_fitted(base, rough.seconds, rough.range_m)
    sigma_m = max(robust_rms(rough.range_m - trend(rough.seconds)), SIGMA_FLOOR_M)
    if sigma_m > _NARROW_M:
        trend, sigma_m = _track(shots, base, trend, sigma_m)
    tests: list[Test] = []
    clipper = _Clipper(sample, clip, trend, sigma_m).settled(base, tests)
    if len(sample) < len(shots):
        clipper = _Clipper(shots, clip, clipper.trend, clipper.sigma_m).settled(base, tests := [], rounds=1)
    if clipper.sigma_m > WIDEST_M:
        raise ThinPassError(f"no track was found: the shots scatter by {clipper.sigma_m:.3g} m")

    accepted = shots.in_full_bins(clipper.passed, least)
    leverage = (
        clipper.trend.leverage(shots.seconds[clipper.passed], shots.seconds[accepted])
        if len(shots) <= _ROUGH_SHOTS
        else np.zeros(0)
    )
    doubts = review.doubts(shots, clipper.passed, accepted, leverage, clipper.has_noise)
    return Formed(
        bins_of(shots, clipper.residuals_m, accepted), clipper.residuals_m, accepted, clipper.trend, tests, doubts
    )


def _track(shots: Shots, base: Trend, trend: Trend, sigma_m: float) -> tuple[Trend, float]:
    """A narrower trend and its scatter, if the shots hold one. Each search has straighter lines to find."""
    stretches = track_search.stretches(shots.starts, shots.sizes)
    for _ in range(_SEARCHES):
        found = [
            own.start + track_search.on_a_line(shots.seconds[own], shots.range_m[own] - trend(shots.seconds[own]))
            for own in stretches
        ]
        seeds = shots.take(np.concatenate(found))
        seeds = seeds.take(track_search.in_company(seeds.seconds))
        if len(seeds) < MIN_SHOTS:
            break
        narrower = robustly_fitted(
            base, seeds.seconds, seeds.range_m, fitted(base, seeds.seconds, seeds.range_m, np.ones(len(seeds)))
        )
        scatter_m = max(robust_rms(seeds.range_m - narrower(seeds.seconds)), SIGMA_FLOOR_M)
        if scatter_m > 0.7 * sigma_m:
            break
        trend, sigma_m = narrower, scatter_m
        if sum(len(own) > 0 for own in found) > 0.9 * len(found) and sigma_m < 3 * _NARROW_M:
            break
    return trend, sigma_m


class _Clipper:
    """The shots within `clip` sigmas of a trend. A rejected one comes back if the trend comes to it."""

    def __init__(self, shots: Shots, clip: float, trend: Trend, sigma_m: float) -> None:
        self._shots, self._clip, self.trend, self.sigma_m = shots, clip, trend, sigma_m
        self._judge()

    def _judge(self) -> None:
        shots, limit_m = self._shots, self._clip * self.sigma_m
        self.residuals_m = shots.range_m - self.trend(shots.seconds)
        size_m = np.abs(self.residuals_m)
        within = size_m <= limit_m
        inner, near, far = (size_m <= band * self.sigma_m for band in _BANDS)
        # A target's own tail lies on one side only, so the emptier side tells the noise.
        beside = near & ~inner
        above = int(np.count_nonzero(beside & (self.residuals_m > 0)))
        self._noise = 2 * min(above, int(np.count_nonzero(beside)) - above) * self._clip / (_BANDS[1] - _BANDS[0])
        self.has_noise = int(np.count_nonzero(~inner)) > 0.25 * len(shots)
        if self.has_noise:  # A bin counts if its noise, as that beside the trend tells it, cannot explain its shots.
            noise = (shots.counts(far & ~inner) + 0.5) * self._clip / (_BANDS[2] - _BANDS[0])
            noise = np.maximum(noise, shots.counts(beside) * self._clip / (_BANDS[1] - _BANDS[0]))
            within &= np.repeat(shots.counts(within) > noise + 4 * np.sqrt(noise) + 1, shots.sizes)
            self._noise *= np.count_nonzero(within) / max(np.count_nonzero(size_m <= limit_m), 1)
            within[within] = track_search.in_company(shots.seconds[within])
        elif len(shots) <= _ROUGH_SHOTS and within.sum() > self.trend.degree + 1:
            # A few shots know their sigma and their trend poorly; the limit widens as Student's t has it.
            spare, c = within.sum() - self.trend.degree - 1, self._clip
            widened = 1 + (c**2 + 1) / (4 * spare) + (5 * c**4 + 16 * c**2 + 3) / (96 * spare**2)
            leverage = np.minimum(self.trend.leverage(shots.seconds[within], shots.seconds), _MOST_LEVERAGE)
            within |= size_m <= limit_m * widened * np.sqrt(1 + leverage)
        self.passed: Flags = within | shots.is_kept

    def settled(self, base: Trend, tests: list[Test], rounds: int = _ROUNDS) -> "_Clipper":
        for _ in range(rounds):
            before, count = self.passed, int(np.count_nonzero(self.passed))
            if count < MIN_SHOTS - 2:
                raise ThinPassError(f"no track was found: only {count} shots agree with each other")
            seconds, residuals_m = self._shots.seconds[before], self.residuals_m[before]
            if count <= _SAMPLE_SHOTS:
                self.trend = fitted(base, seconds, self._shots.range_m[before], np.ones(count))
                residuals_m = self._shots.range_m[before] - self.trend(seconds)
            else:
                self.trend = self._through_cells(base, seconds, residuals_m)
            self.sigma_m = self._scatter_m(residuals_m, before)
            self._judge()
            if np.count_nonzero(before != self.passed) <= count // 2000:
                break
        rejected = np.flatnonzero(~self.passed)
        tests.append(Test("trend", self.sigma_m, self._clip * self.sigma_m, rejected, self.residuals_m[rejected]))
        return self

    def _through_cells(self, base: Trend, seconds: Floats, residuals_m: Floats) -> Trend:
        """Fitted to the means of short runs of shots, which costs one look at each."""
        starts = np.unique(np.searchsorted(seconds, np.linspace(seconds[0], seconds[-1], _CELLS, endpoint=False)))
        count = np.diff(starts, append=len(seconds))
        epochs_s, means_m = (np.add.reduceat(own, starts) / count for own in (seconds, residuals_m))
        return fitted(base, epochs_s, self.trend(epochs_s) + means_m, count)

    def _scatter_m(self, residuals_m: Floats, chosen: Flags) -> float:
        """Without the share of the noise, which would otherwise widen the limit from round to round."""
        residuals_m = (
            residuals_m[~self._shots.is_kept[chosen]]
            if 0 < self._shots.is_kept.sum() < chosen.sum() / 2
            else residuals_m
        )
        count = len(residuals_m)
        noise = min(self._noise * self.has_noise, 0.6 * len(residuals_m))
        squares = float(residuals_m @ residuals_m)
        squares = max(squares - noise * (self._clip * self.sigma_m) ** 2 / 3, squares / 10)
        return max(math.sqrt(squares / max(count - noise - self.trend.degree - 1, 1)), SIGMA_FLOOR_M)
