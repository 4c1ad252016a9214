"""The attraction of the Moon, the Sun and the planets (report, eq. 2.46); 2e-6 m/s^2 on LAGEOS."""

import numpy as np

from ..arrays import Floats
from ..vectors import Vector, norm, plus, vector_at
from .interface import Force, Instant, Setting, force_kernel

_SUN_OVER = {"sun": 1.0, "venus": 408_523.719, "mars": 3_098_703.59, "jupiter": 1_047.348644, "saturn": 3_497.9018}


def third_bodies(setting: Setting) -> Force | None:
    own = setting.standards
    ratios = [own.moon_mass_ratio if name == "moon" else own.sun_mass_ratio / _SUN_OVER[name] for name in own.bodies]
    positions = [setting.timeline.bodies_gcrs_m[name] for name in own.bodies]
    return Force(_acceleration, own.gm_m3_s2 * np.array(ratios), np.hstack(positions)) if positions else None


@force_kernel
def _acceleration(at: Instant, row: Floats, constants: Floats, values: Floats, partials: Floats) -> Vector:
    total = (0.0, 0.0, 0.0)
    for k in range(len(constants)):
        body = vector_at(row, 3 * k)
        towards = plus(body, -1.0, at.position_gcrs_m)
        total = plus(plus(total, constants[k] / norm(towards) ** 3, towards), -constants[k] / norm(body) ** 3, body)
    return total
