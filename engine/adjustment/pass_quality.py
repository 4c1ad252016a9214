"""Range bias, time bias and precision of single passes, from their residuals."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Integers

_MIN_RATE_SPREAD_M_S = 50.0
"""With less change of the range rate in a pass, a time bias looks like a range bias."""


@dataclass(frozen=True)
class PassQuality:
    """One entry for each pass; NaN where it cannot tell."""

    range_bias_m: Floats
    time_bias_s: Floats
    precision_m: Floats


def pass_quality(pass_of_range: Integers, residual_m: Floats, by_time_bias: Floats, in_matrix: Flags) -> PassQuality:
    """A straight line through the residuals against the range rate. Single outliers stay out of it."""
    counts = in_matrix | (np.bincount(pass_of_range, in_matrix) == 0)[pass_of_range]
    count = np.bincount(pass_of_range, counts)

    def mean(values: Floats) -> Floats:
        return np.bincount(pass_of_range, counts * values) / count

    slope = by_time_bias - mean(by_time_bias)[pass_of_range]
    has_time_bias = (count > 2) & (mean(slope**2) > _MIN_RATE_SPREAD_M_S**2)
    time_bias_s = mean(slope * residual_m) / np.where(has_time_bias, mean(slope**2), np.inf)
    left_m = residual_m - time_bias_s[pass_of_range] * by_time_bias
    range_bias_m = mean(left_m)
    spare = count - 1 - has_time_bias
    variance = mean((left_m - range_bias_m[pass_of_range]) ** 2) * count / np.where(spare > 0, spare, np.nan)
    return PassQuality(range_bias_m, np.where(has_time_bias, time_bias_s, np.nan), np.sqrt(variance))
