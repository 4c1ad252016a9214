"""The normal equations of single passes (report, section 2.8): what a fit stores and a solution starts from."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..earth.orientation_series import OrientationSeries
from ..parameters import Kind, Unknown


@dataclass(frozen=True)
class ArcMatrices:
    """The passes of one arc, free of constraints and at unit weight.

    The columns are the arc's `unknowns`, then the `pass_kinds`. They are corrections to the `values` and to the
    `apriori`. The arrays from `pass_id` on have one entry for each pass.
    """

    satellite: str
    start_mjd: float
    end_mjd: float
    series: OrientationSeries
    unknowns: tuple[Unknown, ...]
    values: Floats
    pass_kinds: tuple[Kind, ...]
    pass_id: Integers
    station: Integers
    epoch_mjd: Floats
    apriori: Floats
    station_velocity_m_yr: Floats
    normal: Floats
    right: Floats
    square_sum: Floats
    count: Integers
    sigma_m: Floats
    """Of the pass's station in the fit."""
    used: Flags
    """Whether the fit used it."""

    def column(self, kind: Kind) -> int:
        return len(self.unknowns) + self.pass_kinds.index(kind)

    def apriori_of(self, kind: Kind) -> Floats:
        return self.apriori[:, self.pass_kinds.index(kind)]

    def square_sums_after(self, corrections: Floats) -> Floats:
        """v'v of each pass, for corrections as [pass, column]."""
        gain = np.einsum("pi,pi->p", corrections, 2 * self.right - np.einsum("pij,pj->pi", self.normal, corrections))
        return np.maximum(self.square_sum - gain, 0.0)


def normal_equations(design: Floats, misfit: Floats, rows_of_pass: list[Integers]) -> tuple[Floats, Floats, Floats]:
    """N, b and l'l of each pass."""
    extended = np.column_stack([design, misfit])
    products = np.array([extended[rows].T @ extended[rows] for rows in rows_of_pass])
    return products[:, :-1, :-1], products[:, :-1, -1], products[:, -1, -1]
