"""What a solution allows for in each arc beside the orbit: the stations' biases and the motion of the geocentre."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, groups
from ..parameters import STATION, Kind, Parameter
from .pass_matrix import ArcMatrices
from .recombination import Constraint, Link

BIAS_SIGMAS = {Kind.RANGE_BIAS: 0.002, Kind.TIME_BIAS: 1e-6}
GEOCENTRE_SIGMA_M = 0.003


@dataclass(frozen=True)
class BiasGroup:
    """Corrections to the a priori biases, for each station and arc; arcs that start together share them.

    A free range bias would cost a station's height half its precision, and a held one would go into the height.
    So it is held closely, unless the ranges insist.
    """

    sigmas: Mapping[Kind, float]

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterator[Link]:
        for station, passes in groups(arc.station).items():
            for kind, sigma in self.sigmas.items():
                name = Parameter(kind, str(station), arc.start_mjd)
                yield Link(name, arc.column(kind), passes, sigma=sigma, has_outliers=True)

    def constraints(self) -> list[Constraint]:
        return []


class GeocentreGroup:
    """One shift of all stations for each arc: the crust moves against the centre of mass by some millimetres."""

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterator[Link]:
        for kind in STATION:
            name = Parameter(kind, "the network", arc.start_mjd)
            yield Link(name, arc.column(kind), np.arange(len(arc.pass_id)), sigma=GEOCENTRE_SIGMA_M)

    def constraints(self) -> list[Constraint]:
        return []
