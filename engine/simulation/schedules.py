"""When a simulated station observes."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..constants import DAY_S
from ..earth.dates import weekday


@dataclass(frozen=True)
class Schedule:
    passes_per_day: float
    noise_m: float
    bins_per_pass: float = 12
    bin_s: float = 120.0
    ranges_per_bin: int = 1
    span_mjd: tuple[float, float] = (0.0, math.inf)
    weekend_share: float = 1.0
    """How likely a pass is taken on Saturday and Sunday, against a working day."""
    outliers: float = 0.0
    """Their share of the ranges."""
    range_bias_m: float = 0.0
    time_bias_s: float = 0.0
    wavelength_nm: float = 532.0


def epochs_of_passes(
    visible_mjd: Floats, span_mjd: tuple[float, float], own: Schedule, random: np.random.Generator
) -> list[Floats]:
    """Some of the passes that rise and set at `visible_mjd`, the longer ones rather. Over the station's whole span
    their number is the scheduled one."""
    first, last = np.clip(span_mjd, *own.span_mjd)
    count = round(own.passes_per_day * (last - own.span_mjd[0])) - round(own.passes_per_day * (first - own.span_mjd[0]))
    rise = np.ceil(visible_mjd[:, 0] * DAY_S / own.bin_s)
    fall = np.floor(visible_mjd[:, 1] * DAY_S / own.bin_s)
    chance = np.minimum((fall - rise) / own.bins_per_pass, 1) ** 4 * np.where(
        weekday(visible_mjd[:, 0]) > 5, own.weekend_share, 1.0
    )
    chance *= (fall - rise >= 3) & (first <= visible_mjd[:, 0]) & (visible_mjd[:, 1] <= last)
    found = []
    for k in (
        random.choice(len(chance), min(count, int((chance > 0).sum())), False, chance / chance.sum())
        if chance.any()
        else ()
    ):
        n_bins = int(min(fall[k] - rise[k], max(own.bins_per_pass + random.random(), 2)))
        slots = (rise[k] + random.integers(fall[k] - rise[k] - n_bins + 1)) * own.ranges_per_bin + np.arange(
            n_bins * own.ranges_per_bin
        )
        found.append((slots + random.uniform(0.3, 0.7, len(slots))) * own.bin_s / own.ranges_per_bin / DAY_S)
    return found
