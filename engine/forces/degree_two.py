"""Corrections to the five coefficients of degree 2. The fit holds them at zero; `solve` estimates them."""

import math

from ..arrays import Floats
from ..constants import EARTH_RADIUS_M, GM_EARTH
from ..parameters import DEGREE_TWO, Parameter, Unknown
from ..vectors import Vector, dot, norm, plus, put, rotate, rotate_back, scaled
from .interface import Force, Instant, Setting, force_kernel


def degree_two(setting: Setting) -> Force:
    start_mjd = setting.timeline.start_mjd
    return Force(_acceleration, unknowns=tuple(Unknown(Parameter(kind, "", start_mjd), sigma=0) for kind in DEGREE_TWO))


@force_kernel
def _acceleration(at: Instant, row: Floats, constants: Floats, values: Floats, partials: Floats) -> Vector:
    """Each potential is GM R^2 q(u) / r^3, with q quadratic in the direction u; `slopes` are the gradients of q."""
    radius_m = norm(at.position_gcrs_m)
    up = rotate(at.itrs_from_gcrs, scaled(1 / radius_m, at.position_gcrs_m))
    x, y, z = scaled(math.sqrt(15), up)
    slopes = (scaled(math.sqrt(1 / 3), (-x, -y, 2 * z)), (z, 0.0, x), (0.0, z, y), (x, -y, 0.0), (y, x, 0.0))
    size = GM_EARTH * EARTH_RADIUS_M**2 / radius_m**4
    total = (0.0, 0.0, 0.0)
    for k in range(5):
        partial = rotate_back(at.itrs_from_gcrs, scaled(size, plus(slopes[k], -2.5 * dot(slopes[k], up), up)))
        put(partials, 3 * k, partial)
        total = plus(total, values[k], partial)
    return total
