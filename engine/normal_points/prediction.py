"""The ranges that an orbit foretells, to some metres: all that a trend needs of it is its shape."""

import numpy as np

from ..arrays import Floats, directions, dots, lengths
from .trend import Trend, through

STENCIL = 10

_SAMPLES = 120
_ZENITH_DELAY_M, _SCALE_HEIGHT_M = 2.45, 8400.0


def interpolated_m(table_s: Floats, positions_m: Floats, seconds: Floats) -> Floats:
    """By Lagrange's polynomials through the nearest rows."""
    rows = (np.searchsorted(table_s, seconds) - STENCIL // 2).clip(0, len(table_s) - STENCIL)[:, None] + np.arange(
        STENCIL
    )
    nodes, is_other = table_s[rows], ~np.eye(STENCIL, dtype=bool)
    ratios = (seconds[:, None, None] - nodes[:, None, :]) / np.where(is_other, nodes[:, :, None] - nodes[:, None, :], 1)
    return np.einsum("tn,tni->ti", np.where(is_other, ratios, 1).prod(axis=2), positions_m[rows])


def predicted(
    table_s: Floats, positions_itrs_m: Floats, station_itrs_m: Floats, height_m: float, span_s: tuple[float, float]
) -> Trend:
    seconds = np.mean(span_s) - np.ptp(span_s) / 2 * np.cos(np.linspace(0, np.pi, _SAMPLES))
    sight_m = interpolated_m(table_s, positions_itrs_m, seconds) - station_itrs_m
    sine = np.maximum(dots(directions(sight_m), directions(station_itrs_m)), 0.1)
    return through(seconds, lengths(sight_m) + _ZENITH_DELAY_M * np.exp(-height_m / _SCALE_HEIGHT_M) / sine)
