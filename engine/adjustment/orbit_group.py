"""The arcs' own parameters in a solution: state, forces, and the Earth's field of degree 2."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..parameters import DEGREE_TWO, STATE, Kind
from .pass_matrix import ArcMatrices
from .recombination import Constraint, Link

# Length of day is confounded with the drift of an orbit's node, which cross-track terms and C20 also cause. The
# terms are therefore held far tighter than in the fit, and degree 2, which all satellites share, takes their place.
SIGMAS = {Kind.CROSS_COS: 3e-11, Kind.CROSS_SIN: 3e-11} | dict.fromkeys(DEGREE_TWO, 1e-10)
SIGMAS |= dict.fromkeys(STATE[:3], 30.0) | dict.fromkeys(STATE[3:], 0.015)  # Only for arcs cut to a few passes.


class OrbitGroup:
    """A parameter counts from its nominal value, or from the fit's where it has none."""

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterator[Link]:
        everywhere = np.arange(len(arc.pass_id))
        for column, unknown in enumerate(arc.unknowns):
            sigma = SIGMAS.get(unknown.name.kind, unknown.sigma)
            if unknown.name.kind not in STATE:
                shift[:, column] = unknown.nominal - arc.values[column]
            if sigma > 0:
                yield Link(unknown.name, column, everywhere, sigma=sigma)

    def constraints(self) -> list[Constraint]:
        return []
