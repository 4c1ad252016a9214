"""Normal points as the report forms them (section 3.3.4).

The report does not say how its safe points are chosen, how long its pieces are, or how they join; that is decided here.
"""

import numpy as np

from ..arrays import Flags, Floats, rms, robust_rms
from . import review
from .bins import Formed, Test, bins_of
from .circular import Circular, best_rate_rad_s, fit_circular
from .cubics import Cubics
from .shots import MIN_SHOTS, WIDEST_M, Shots, ThinPassError
from .trend import SIGMA_FLOOR_M, Trend, no_orbit, robustly_fitted

_SAFE_POINTS = 8
_COARSE_SIGMAS, _FINE_SIGMAS = 8.0, 3.0
_SAMPLE_SHOTS = 2000


def form(shots: Shots, middles_s: Floats, least: int = 1) -> Formed:
    """`middles_s` are those of the bins that have shots."""
    shots.check_count()
    sample = shots.take(shots.sample(_SAMPLE_SHOTS))
    smooth = robustly_fitted(no_orbit((shots.seconds[0], shots.seconds[-1])), sample.seconds, sample.range_m)
    circular, first_m, passed, coarse = _first_step(shots, sample, smooth)
    scatter_m = max(robust_rms(sample.range_m - smooth(sample.seconds)), SIGMA_FLOOR_M)
    cubics = Cubics(shots.seconds, first_m, passed, lambda seconds: smooth(seconds) - circular(seconds), scatter_m)
    tests = [coarse]
    while not tests[1:] or len(tests[-1].rejected):
        sigma_m = max(cubics.sigma_m(), SIGMA_FLOOR_M)
        rejected = np.flatnonzero((np.abs(cubics.residuals_m) > _FINE_SIGMAS * sigma_m) & passed & ~shots.is_kept)
        tests.append(Test("polynomials", sigma_m, _FINE_SIGMAS * sigma_m, rejected, cubics.residuals_m[rejected]))
        passed[rejected] = False
        cubics.remove(rejected)
    if tests[-1].sigma_m > WIDEST_M:
        raise ThinPassError(f"the shots scatter by {tests[-1].sigma_m:.3g} m; the method ilrs can search for a track")

    accepted = shots.in_full_bins(passed, least)
    leverage = cubics.leverage(accepted) if len(shots) <= _SAMPLE_SHOTS else np.zeros(0)
    bins = bins_of(shots, cubics.residuals_m, accepted, middles_s)
    doubts = review.doubts(shots, passed, passed, leverage, has_noise=False)
    return Formed(
        bins, cubics.residuals_m, accepted, lambda seconds: circular(seconds) + cubics(seconds), tests, doubts
    )


def _safe_points(shots: Shots, smooth: Trend) -> Shots:
    """From each eighth of the shots, the middle one of those that lie close to a robust curve."""
    size_m = np.abs(shots.range_m - smooth(shots.seconds))
    parts = np.array_split(np.arange(len(shots)), _SAFE_POINTS)
    close = [part[size_m[part] <= np.median(size_m[part])] for part in parts]
    return shots.take(np.array([own[(len(own) - 1) * count // (_SAFE_POINTS - 1)] for count, own in enumerate(close)]))


def _first_step(shots: Shots, sample: Shots, smooth: Trend) -> tuple[Circular, Floats, Flags, Test]:
    """The circular orbit, the residuals of first order, and the shots within eight sigmas."""
    safe = _safe_points(sample, smooth)
    rate_rad_s = best_rate_rad_s(safe.seconds, safe.range_m)
    # A shot kilometres off would spoil both the curve and its sigma, so the safe points' curve keeps it out of them.
    size_m = np.abs(sample.range_m - fit_circular(safe.seconds, safe.range_m, rate_rad_s)(sample.seconds))
    sample = sample.take(size_m <= 3 * _COARSE_SIGMAS * max(robust_rms(size_m), SIGMA_FLOOR_M))
    circular = fit_circular(sample.seconds, sample.range_m, rate_rad_s)
    sigma_m = max(rms(sample.range_m - circular(sample.seconds)), SIGMA_FLOOR_M)
    residuals_m = shots.range_m - circular(shots.seconds)
    passed = (np.abs(residuals_m) <= _COARSE_SIGMAS * sigma_m) | shots.is_kept
    if passed.sum() < MIN_SHOTS - 2:
        raise ThinPassError(f"only {passed.sum()} shots agree with a circular orbit")
    rejected = np.flatnonzero(~passed)
    return (
        circular,
        residuals_m,
        passed,
        Test("circular orbit", sigma_m, _COARSE_SIGMAS * sigma_m, rejected, residuals_m[rejected]),
    )
