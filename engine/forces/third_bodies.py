"""The attraction of the Moon, the Sun and the planets (report, eq. 2.46); 2e-6 m/s^2 on LAGEOS."""

import numpy as np

from ..arrays import Floats
from ..constants import GM_MOON, GM_SUN
from ..vectors import Vector, norm, plus, vector_at
from .interface import Force, Instant, Setting, force_kernel

_GM = {
    "moon": GM_MOON,
    "sun": GM_SUN,
    "venus": GM_SUN / 408_523.719,
    "mars": GM_SUN / 3_098_703.59,
    "jupiter": GM_SUN / 1_047.348644,
    "saturn": GM_SUN / 3_497.9018,
}


def third_bodies(setting: Setting) -> Force:
    positions = np.hstack([setting.timeline.bodies_gcrs_m[name] for name in _GM])
    return Force(_acceleration, np.array(list(_GM.values())), positions)


@force_kernel
def _acceleration(at: Instant, row: Floats, constants: Floats, values: Floats, partials: Floats) -> Vector:
    total = (0.0, 0.0, 0.0)
    for k in range(len(constants)):
        body = vector_at(row, 3 * k)
        towards = plus(body, -1.0, at.position_gcrs_m)
        total = plus(plus(total, constants[k] / norm(towards) ** 3, towards), -constants[k] / norm(body) ** 3, body)
    return total
