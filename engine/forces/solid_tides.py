"""The solid Earth tide in the gravity field (IERS 2010, section 6.2); 3e-8 m/s^2 on LAGEOS."""

import math

import numpy as np

from ..arrays import Complexes, Floats, directions, lengths
from ..constants import EARTH_RADIUS_M, GM_EARTH, GM_MOON, GM_SUN
from ..earth.gravity_models import slot, triangle_size
from ..earth.tables import waves
from .interface import Setting

_K2 = np.array([0.30190, 0.29830 - 0.00144j, 0.30102 - 0.00130j])
_K2_PLUS = np.array([-0.00089, -0.00080, -0.00057])
_K3 = np.array([0.093, 0.093, 0.093, 0.094])


def solid_tides(setting: Setting) -> Complexes:
    timeline = setting.timeline
    change = np.zeros((timeline.grid.count, triangle_size(4)), complex)
    for name, gm in (("sun", GM_SUN), ("moon", GM_MOON)):
        parallax = EARTH_RADIUS_M / lengths(timeline.bodies_itrs_m[name])[:, None]
        second, third = _harmonics(directions(timeline.bodies_itrs_m[name]))
        second *= gm / GM_EARTH * parallax**3 / 5
        third *= gm / GM_EARTH * parallax**4 / 7
        change[:, slot(2, 0) : slot(3, 0)] += _K2 * second  # eq. 6.6
        change[:, slot(3, 0) : slot(4, 0)] += _K3 * third
        change[:, slot(4, 0) : slot(4, 3)] += _K2_PLUS * second  # eq. 6.7

    multipliers, amplitudes = waves("solid_tide_potential")  # eq. 6.8
    by_order = (multipliers[:, :1] == np.arange(3)) * np.array([1, -1j, 1])
    amplitude = 1e-12 * (amplitudes[:, :1] + 1j * amplitudes[:, 1:])
    change[:, slot(2, 0) : slot(3, 0)] += np.exp(1j * (timeline.doodson_rad @ multipliers.T)) @ (amplitude * by_order)
    return change


def _harmonics(direction: Floats) -> tuple[Complexes, Complexes]:
    """Normalised P_nm(sin latitude) exp(-i m longitude) of degrees 2 and 3."""
    z, e = direction[:, 2], direction[:, 0] - 1j * direction[:, 1]
    second = [math.sqrt(5 / 4) * (3 * z * z - 1), math.sqrt(15) * z * e, math.sqrt(15 / 4) * e**2]
    third = [
        math.sqrt(7 / 4) * z * (5 * z * z - 3),
        math.sqrt(21 / 8) * (5 * z * z - 1) * e,
        math.sqrt(105 / 4) * z * e**2,
        math.sqrt(35 / 8) * e**3,
    ]
    return np.column_stack(second), np.column_stack(third)
