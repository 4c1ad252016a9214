"""The Earth's gravity beyond `central`: the field and every tide that changes its coefficients, summed once."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Complexes, Floats
from ..earth.gravity_models import slot, triangle_size
from ..vectors import Vector, rotate, rotate_back
from .central import CENTRAL_C20
from .cunningham import harmonic_acceleration, recursion_constants
from .interface import Force, Instant, Setting, force_kernel

Contribution = Callable[[Setting], Complexes]
"""Gives C - iS as [time, slot], up to any degree."""


def geopotential(setting: Setting, contributions: Sequence[Contribution]) -> Force:
    degree = setting.sphere.field_degree
    size = triangle_size(degree)
    total = np.zeros((setting.timeline.grid.count, size), complex)
    total[:, slot(2, 0)] = -CENTRAL_C20
    for contribution in contributions:
        part = contribution(setting)[:, :size]
        total[:, : part.shape[1]] += part
    return Force(_acceleration, recursion_constants(degree), np.hstack([np.real(total), -np.imag(total)]))


def gravity_field(setting: Setting) -> Complexes:
    """The field with its trends and seasons, which are taken as straight over a day."""
    mjd, degree = setting.timeline.tt_mjd, setting.sphere.field_degree
    days = np.linspace(mjd[0], mjd[-1], int(mjd[-1] - mjd[0]) + 2)
    daily = np.zeros((len(days), triangle_size(degree)), complex)
    for field in reversed(setting.fields):
        part = field.coefficients(days, min(field.degree, degree))
        daily[:, : part.shape[1]] = part
    return np.column_stack([np.interp(mjd, days, column) for column in np.eye(len(days))]) @ daily


@force_kernel
def _acceleration(at: Instant, row: Floats, constants: Floats, values: Floats, partials: Floats) -> Vector:
    position_itrs_m = rotate(at.itrs_from_gcrs, at.position_gcrs_m)
    return rotate_back(at.itrs_from_gcrs, harmonic_acceleration(position_itrs_m, row, row[len(row) // 2 :], constants))
