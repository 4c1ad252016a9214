"""What is wrong with a pass, if anything, from its residuals.

A sound pass has a small range bias and time bias of its own. A cause is found when setting it free explains the
residuals far better than those do: a range bias shifts them, a clock error follows the range rate, a wrong pressure
the air mass, and a wrong position the direction, in all the station's passes alike.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ..arrays import SIGMA_PER_MEDIAN, Flags, Floats, Integers, groups, medians
from ..earth.geodesy import geodetic

FLAG_SIGMAS = 4.5
_USUAL = np.array([0.006, 4e-6, 1.0])
"""The least range bias, time bias and error of pressure that count as normal."""
_LEAST_PRECISION_M = 0.003
_FREE = 1e-14
_CLEARLY = 4.0
"""By this much of chi-square one cause must be better than another."""
_NO_TARGET_M, _NO_BIAS_M = 20.0, 10e3
_MIN_RATE_SPREAD_M_S = 50.0
"""With less change of the range rate in a pass, a time bias looks like a range bias."""


class Verdict(StrEnum):
    OK = "ok"
    RANGE_BIAS = "range_bias"
    CLOCK = "clock"
    PRESSURE = "pressure"
    POSITION = "position"
    NOISY = "noisy"
    WRONG_TARGET = "wrong_target"


_CAUSES = (Verdict.RANGE_BIAS, Verdict.CLOCK, Verdict.PRESSURE)


@dataclass(frozen=True)
class Evidence:
    pass_of_range: Integers
    residual_m: Floats
    partials: Floats
    """[range, column]: by range bias, time bias, too high a pressure in hPa, and the station's x, y and z."""
    used: Flags
    station: Integers
    """This and the rest are for each pass."""
    station_itrs_m: Floats
    shift_s: Floats
    """Taken out of the epochs already."""


@dataclass(frozen=True)
class PassQuality:
    """One entry for each pass; NaN where it cannot tell."""

    range_bias_m: Floats
    range_bias_sigma_m: Floats
    time_bias_s: Floats
    time_bias_sigma_s: Floats
    pressure_bias_hpa: Floats
    precision_m: Floats
    verdicts: list[Verdict]
    diagnoses: list[str]


def pass_quality(own: Evidence) -> PassQuality:
    """A sound pass has the straight line through its residuals against the range rate. In one with a cause, the
    other bias is held to its usual size, so that a short pass does not share the error out between the two."""
    line = _Line(own, _without_outliers(own))
    station = np.unique(own.station, return_inverse=True)[1]
    scatter_m = _typical(line.precision_m, station, _LEAST_PRECISION_M)
    columns = np.column_stack([own.partials, own.residual_m]) * (line.counts / scatter_m[own.pass_of_range])[:, None]
    normal = np.stack([line.sums(columns[:, i, None] * columns) for i in range(7)], axis=1)
    network = np.maximum(_USUAL, [_robust(line.mean_m), _robust(line.time_bias_s), 0])
    spread_m = (
        SIGMA_PER_MEDIAN * medians(np.abs(line.mean_m - medians(line.mean_m, station)[station]), station)[station]
    )
    usual = np.column_stack([np.clip(spread_m, network[0], 3 * network[0]), np.tile(network[1:], (len(station), 1))])

    sound = _Fit(normal, usual, (), own.shift_s)
    fits = [_Fit(normal, usual, free, own.shift_s) for free in ((0,), (1,), (2,), (0, 1))]
    costs = np.array([fit.cost for fit in fits]) + _CLEARLY * np.array([[0], [0], [1], [0]])
    costs[3] = 10 * costs[3] + FLAG_SIGMAS**2
    cause, is_flagged = costs.argmin(axis=0), sound.cost - costs[:3].min(axis=0) > FLAG_SIGMAS**2
    scale = np.fmax(line.precision_m, scatter_m)
    values = np.column_stack([line.range_bias_m, line.time_bias_s + own.shift_s, np.full(len(station), np.nan)])
    sigmas, precision_m = line.cofactors * scale[:, None], line.precision_m.copy()
    verdicts, texts = [Verdict.OK] * len(station), [""] * len(station)
    is_lost = (precision_m > np.maximum(_NO_TARGET_M, 30 * network[0])) & (fits[2].cost > 0.01 * fits[3].cost)
    is_lost |= np.isnan(precision_m) & (np.abs(line.mean_m) > _NO_BIAS_M)
    for k in np.flatnonzero(is_flagged & ~is_lost).tolist():
        best, rivals = (
            fits[cause[k]],
            [c for c in range(3) if c != cause[k] and costs[c, k] < costs[cause[k], k] + _CLEARLY],
        )
        values[k], sigmas[k] = best.values[k] * [1, 1, 1 if cause[k] == 2 else np.nan], best.sigmas[k, :2]
        named = [0, 1] if cause[k] == 3 else [int(cause[k])]
        verdicts[k], texts[k] = _CAUSES[named[-1]], ", and ".join(_worded(c, best.values[k, c]) for c in named)
        texts[k] += "".join(f"; or else {_worded(c, fits[c].values[k, c])}: the pass cannot tell" for c in rivals[:1])
    is_noisy = (precision_m > np.maximum(6 * scatter_m, 3 * network[0])) & (costs.min(axis=0) > 0.3 * sound.cost)
    for k in np.flatnonzero(is_noisy).tolist():
        verdicts[k], texts[k] = (
            Verdict.NOISY,
            f"the ranges scatter by {_length(precision_m[k])}, where the station's usually do by "
            f"{_length(scatter_m[k])}",
        )
    for k in np.flatnonzero(is_lost).tolist():
        verdicts[k] = Verdict.WRONG_TARGET
        texts[k] = (
            f"the ranges are {_length(abs(line.mean_m[k]))} off, and no bias or clock explains them: another "
            "satellite, station or date"
        )
    for rows in groups(station).values():
        rows = rows[~is_lost[rows]]
        if (
            len(rows) > 1
            and is_flagged[rows].mean() >= 0.4
            and (text := _position_error(normal[rows], network, own.station_itrs_m[rows[0]]))
        ):
            for k in rows.tolist():
                verdicts[k], texts[k] = Verdict.POSITION, text
                values[k], sigmas[k] = (line.range_bias_m[k], line.time_bias_s[k], np.nan), line.cofactors[k] * scale[k]
    return PassQuality(
        values[:, 0], sigmas[:, 0], values[:, 1], sigmas[:, 1], values[:, 2], precision_m, verdicts, texts
    )


class _Line:
    """Through the residuals of each pass that count, against the range rate."""

    def __init__(self, own: Evidence, counts: Flags) -> None:
        self.counts, of_range, rate = counts, own.pass_of_range, own.partials[:, 1]
        self._order = np.argsort(of_range, kind="stable")
        self._starts = np.searchsorted(of_range[self._order], np.arange(len(own.station)))
        count = self.sums(counts * 1.0)
        self.mean_m, mean_rate = self.sums(counts * own.residual_m) / count, self.sums(counts * rate) / count
        slope = rate - mean_rate[of_range]
        spread = self.sums(counts * slope**2)
        has_time_bias = (count > 2) & (spread > count * _MIN_RATE_SPREAD_M_S**2)
        spread = np.where(has_time_bias, spread, np.inf)
        time_bias_s = self.sums(counts * slope * (own.residual_m - self.mean_m[of_range])) / spread
        self.range_bias_m, self.time_bias_s = (
            self.mean_m - time_bias_s * mean_rate,
            np.where(has_time_bias, time_bias_s, np.nan),
        )
        self.left_m = own.residual_m - self.mean_m[of_range] - time_bias_s[of_range] * slope
        self.spare, self.leverage = count - 1 - has_time_bias, 1 / count[of_range] + slope**2 / spread[of_range]
        self.square_sum = self.sums(counts * self.left_m**2)
        self.precision_m = np.sqrt(self.square_sum / np.where(self.spare > 0, self.spare, np.nan))
        self.cofactors = np.sqrt(
            np.column_stack([1 / count + mean_rate**2 / spread, np.where(has_time_bias, 1 / spread, np.nan)])
        )

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self._order], self._starts)


def _without_outliers(own: Evidence) -> Flags:
    """Where the fit kept nearly all of a pass, it knows them. Elsewhere one is known by making most of the scatter."""
    of_range = own.pass_of_range
    is_kept = (np.bincount(of_range, own.used) > 0.9 * np.bincount(of_range))[of_range]
    counts = own.used | ~is_kept
    for _ in range(2):
        line = _Line(own, counts)
        gain = counts * line.left_m**2 / np.maximum(1 - line.leverage, 1e-3)
        is_worst = (gain > 0.97 * line.square_sum[of_range]) & (gain > (10 * _LEAST_PRECISION_M) ** 2)
        is_worst &= (np.bincount(of_range, is_worst) == 1)[of_range]
        counts = counts & ~(is_worst & ~own.used & (line.spare[of_range] > 1))
    # Too few ranges to tell: the fit's choice holds, unless a line through all is as good as through those.
    n_used, line = np.bincount(of_range, own.used), _Line(own, counts)
    used_m = np.sqrt(np.bincount(of_range, own.used * own.residual_m**2) / np.maximum(n_used, 1))
    is_mixed = (2 * n_used >= np.bincount(of_range)) & ~(line.precision_m < np.maximum(used_m, 2 * _LEAST_PRECISION_M))
    return np.where((is_mixed & (line.spare < 4))[of_range], own.used, counts)


class _Fit:
    """Range bias, time bias and pressure of each pass, within their usual sizes unless they are free."""

    def __init__(self, normal: Floats, usual: Floats, free: tuple[int, ...], shift_s: Floats) -> None:
        matrix, right = normal[:, :3, :3] * usual[:, None] * usual[:, :, None], normal[:, :3, -1] * usual
        weight = np.where(np.isin(np.arange(3), free), _FREE * (1 + np.einsum("pii->pi", matrix)), 1.0)
        start = np.outer(shift_s, [0, 1, 0]) / usual
        pull = np.where(np.isin(np.arange(3), free), 0.0, start)
        inverse = np.linalg.inv(matrix + weight[:, None] * np.eye(3))
        steps = np.einsum("pij,pj->pi", inverse, right - pull)
        self.cost = np.abs(normal[:, -1, -1] + (pull**2).sum(axis=1) - (steps * (right - pull)).sum(axis=1))
        self.values, self.sigmas = (start + steps) * usual, np.sqrt(np.abs(np.einsum("pii->pi", inverse))) * usual


def _position_error(normal: Floats, usual: Floats, station_itrs_m: Floats) -> str:
    """In words, if one error of the position explains a station's passes far better than any other one cause."""
    floor = _Fit(normal, np.tile(usual, (len(normal), 1)), (0, 1), np.zeros(len(normal))).cost
    coupling = normal[:, :3] * usual[:, None]
    reduced = normal - coupling.transpose(0, 2, 1) @ np.linalg.solve(coupling[:, :, :3] * usual + np.eye(3), coupling)

    def common(columns: list[int]) -> tuple[float, Floats]:
        matrix, right, weights = reduced[:, columns][:, :, columns], reduced[:, columns, -1], np.ones(len(normal))
        values, costs = np.zeros(len(columns)), reduced[:, -1, -1]
        for _ in range(8):
            weights = 1 / (np.abs(costs) + np.median(np.abs(costs)) + 10)
            values = np.linalg.lstsq(np.einsum("p,pij->ij", weights, matrix), weights @ right)[0]
            costs = reduced[:, -1, -1] - 2 * right @ values + values @ matrix @ values
        return float(np.quantile(costs - floor, 0.7)), values

    (excess, error_m), others = common([3, 4, 5]), min(common([column])[0] for column in range(3))
    if others < FLAG_SIGMAS**2 or excess > (0.1 * others if len(normal) > 2 else 0.0):
        return ""
    up, north, east = geodetic(station_itrs_m).axes() @ error_m
    return (
        f"the station is {_length(float(np.linalg.norm(error_m)))} from its a priori position "
        f"(up {up:+.3f}, north {north:+.3f}, east {east:+.3f} m); no one bias or clock error explains its passes"
    )


def _robust(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return SIGMA_PER_MEDIAN * float(np.median(np.abs(known))) if len(known) else 0.0


def _typical(precision_m: Floats, station: Integers, least_m: float) -> Floats:
    """For each pass, its station's; at most ten times the network's, which also stands in."""
    network_m = max(_robust(precision_m) / SIGMA_PER_MEDIAN, least_m)
    own_m = np.array([_robust(precision_m[rows]) / SIGMA_PER_MEDIAN or network_m for rows in groups(station).values()])
    return np.clip(1.2 * own_m, least_m, 10 * network_m)[station]


def _length(metres: float) -> str:
    return f"{1e3 * metres:.0f} mm" if metres < 1 else f"{metres:.2f} m" if metres < 1e3 else f"{metres / 1e3:,.1f} km"


def _worded(cause: int, value: float) -> str:
    size = abs(value)
    if cause == 0:
        return f"the ranges are {_length(size)} too {'long' if value > 0 else 'short'}"
    if cause == 1:
        time = (
            f"{1e6 * size:.0f} microseconds" if size < 1e-3 else f"{1e3 * size:.2f} ms" if size < 1 else f"{size:.4f} s"
        )
        return f"the clock is {time} {'ahead' if value > 0 else 'behind'}"
    return f"the pressure is {size:.0f} hPa too {'high' if value > 0 else 'low'}"
