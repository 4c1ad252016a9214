"""The gradient of a spherical harmonic series by Cunningham's (1970) recursion (report, 2.6.1), fully normalised."""

import math
from functools import cache

import numpy as np

from ..arrays import Floats
from ..constants import EARTH_RADIUS_M, GM_EARTH
from ..earth.gravity_models import degrees_and_orders
from ..kernel import helper
from ..vectors import Vector, dot, scaled


def recursion_constants(degree: int) -> Floats:
    """The degree, then seven triangles to one degree higher: five of factors, and two of scratch space."""
    return _recursion_constants(degree).copy()


@cache
def _recursion_constants(degree: int) -> Floats:
    n, m = (values.astype(float) for values in degrees_and_orders(degree + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        sectorial = np.sqrt((2 * n + 1) / (2 * n) * np.where(n == 1, 2, 1))
        one_back = np.where(m < n, np.sqrt((4 * n * n - 1) / (n * n - m * m)), sectorial)
        two_back = np.sqrt((2 * n + 1) * ((n - 1) ** 2 - m * m) / ((2 * n - 3) * (n * n - m * m)))
    ratio = (2 * n + 1) / (2 * n + 3)
    order_up = 0.5 * np.sqrt(ratio * (n + m + 1) * (n + m + 2) * np.where(m == 0, 2, 1))
    order_down = 0.5 * np.sqrt(ratio * (n - m + 1) * (n - m + 2) * np.where(m == 1, 2, 1))
    order_same = np.sqrt(ratio * (n - m + 1) * (n + m + 1))
    triangles = (np.where(n > 0, one_back, 0), np.where(m < n - 1, two_back, 0), order_up, order_down, order_same)
    return np.concatenate([[degree], *triangles, np.zeros(2 * len(n))])


@helper
def _solid_harmonics(position: Vector, degree: int, one_back: Floats, two_back: Floats, v: Floats, w: Floats) -> None:
    inverse = EARTH_RADIUS_M / dot(position, position)
    x, y, z = scaled(inverse, position)
    square = EARTH_RADIUS_M * inverse
    v[0], w[0] = math.sqrt(square), 0.0
    # Unsigned indices spare the test for negative ones, which would keep the loops from being vectorised.
    one = np.uint64(1)
    start = np.uint64(0)
    for n in range(one, np.uint64(degree + 1)):
        before, earlier = start, start - (n - one)
        start += n
        for m in range(n):
            a, b = one_back[start + m] * z, two_back[start + m] * square
            v[start + m] = a * v[before + m] - b * v[earlier + m]
            w[start + m] = a * w[before + m] - b * w[earlier + m]
        last = start - one
        v[start + n] = one_back[start + n] * (x * v[last] - y * w[last])
        w[start + n] = one_back[start + n] * (x * w[last] + y * v[last])


@helper
def harmonic_acceleration(position_itrs_m: Vector, c: Floats, s: Floats, constants: Floats) -> Vector:
    """Acceleration in the terrestrial frame from the triangles `c` and `s`, from degree 2 up."""
    degree = int(constants[0])
    size = (degree + 2) * (degree + 3) // 2
    up, down, same = constants[1 + 2 * size :], constants[1 + 3 * size :], constants[1 + 4 * size :]
    v, w = constants[1 + 5 * size :], constants[1 + 6 * size :]
    _solid_harmonics(position_itrs_m, degree + 1, constants[1:], constants[1 + size :], v, w)
    ax = ay = az = 0.0
    one = np.uint64(1)
    start = one
    for n in range(np.uint64(2), np.uint64(degree + 1)):
        start += n
        above = n + one
        ax -= up[start] * c[start] * v[start + above + one]
        ay -= up[start] * c[start] * w[start + above + one]
        az -= same[start] * c[start] * v[start + above]
        for k in range(start + one, start + above):
            j = k + above
            v_up, w_up = up[k] * v[j + one], up[k] * w[j + one]
            v_down, w_down = down[k] * v[j - one], down[k] * w[j - one]
            ax += c[k] * (v_down - v_up) + s[k] * (w_down - w_up)
            ay += s[k] * (v_down + v_up) - c[k] * (w_down + w_up)
            az -= same[k] * (c[k] * v[j] + s[k] * w[j])
    return scaled(GM_EARTH / EARTH_RADIUS_M**2, (ax, ay, az))
