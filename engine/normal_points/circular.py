"""The range to a circular orbit, which needs neither elements nor a station (report, eq. 3.4, after Barthelmes)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_RATES_RAD_S = np.geomspace(2e-5, 2.5e-3, 40)
"""From beyond the navigation satellites to below the lowest orbit."""


def _terms(rate_rad_s: float, seconds: Floats) -> Floats:
    return np.stack(
        [np.ones(len(seconds)), np.cos(rate_rad_s * seconds), np.sin(rate_rad_s * seconds), rate_rad_s * seconds]
    )


@dataclass(frozen=True)
class Circular:
    """The square of the range is c1 + c2 cos(nu t) + c3 sin(nu t) + c4 t."""

    rate_rad_s: float
    epoch_s: float
    coefficients: Floats

    def __call__(self, seconds: Floats) -> Floats:
        c1, c2, c3, c4 = self.coefficients
        angle = self.rate_rad_s * (seconds - self.epoch_s)
        return np.sqrt(np.abs(c1 + np.hypot(c2, c3) * np.cos(angle - np.arctan2(c3, c2)) + c4 * angle))


def fit_circular(seconds: Floats, range_m: Floats, rate_rad_s: float) -> Circular:
    """Linear, since it is the squares that are adjusted."""
    epoch_s = float(seconds[0] + seconds[-1]) / 2
    return Circular(rate_rad_s, epoch_s, np.linalg.lstsq(_terms(rate_rad_s, seconds - epoch_s).T, range_m**2)[0])


def best_rate_rad_s(seconds: Floats, range_m: Floats) -> float:
    """By trying ever closer values."""
    rates = _RATES_RAD_S[np.ptp(seconds) * _RATES_RAD_S < 2 * np.pi]
    rates = rates if len(rates) > 1 else _RATES_RAD_S[:2]
    for _ in range(10):
        misfits = [np.sum((range_m - fit_circular(seconds, range_m, rate)(seconds)) ** 2) for rate in rates.tolist()]
        best = int(np.argmin(misfits))
        rates = np.linspace(rates[max(best - 1, 0)], rates[min(best + 1, len(rates) - 1)], 9)
    return float(rates[4])
