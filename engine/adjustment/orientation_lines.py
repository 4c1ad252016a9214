"""Corrections to pole and UT1 that run in straight lines between evenly spaced nodes.

The slope of UT1 is the length of day. Ranges cannot tell UT1 itself from the orbit's node, so it is held at each
arc's start.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Integers
from ..parameters import Kind, Parameter
from .pass_matrix import ArcMatrices
from .recombination import Link

POLE_RATES = {Kind.POLE_X: Kind.POLE_X_RATE, Kind.POLE_Y: Kind.POLE_Y_RATE}


@dataclass(frozen=True)
class OrientationLines:
    owner: str
    first_mjd: float
    days: float
    sigma_mas: float
    sigma_ms: float
    has_outliers: bool = False
    intervals: set[int] = field(default_factory=set)
    """Those that have been linked."""

    def mjd(self, interval: float) -> float:
        return self.first_mjd + interval * self.days

    def interval_of(self, mjd: Floats) -> Integers:
        return np.floor((mjd - self.first_mjd) / self.days).astype(int)

    def name(self, kind: Kind, interval: int) -> Parameter:
        return Parameter(kind, self.owner, self.mjd(interval))

    def links(self, arc: ArcMatrices) -> Iterator[Link]:
        of_pass = self.interval_of(arc.epoch_mjd)
        fraction = (arc.epoch_mjd - self.first_mjd) / self.days - of_pass
        first = min(math.floor((arc.start_mjd - self.first_mjd) / self.days), of_pass.min())
        last = max(math.ceil((arc.end_mjd - self.first_mjd) / self.days) - 1, of_pass.max())
        pole_prior, lod_prior = (self.sigma_mas, self.has_outliers), (self.sigma_ms, self.has_outliers)
        for interval in range(first, last + 1):
            self.intervals.add(interval)
            inside, since = np.flatnonzero(of_pass == interval), np.flatnonzero(of_pass >= interval)
            for kind, rate in POLE_RATES.items():
                for node, share, slope in ((interval, 1 - fraction, -1), (interval + 1, fraction, 1)):
                    yield Link(self.name(kind, node), arc.column(kind), inside, share[inside], *pole_prior)
                    yield Link(self.name(kind, node), arc.column(rate), inside, slope / self.days, *pole_prior)
            lod = self.name(Kind.LOD, interval)
            elapsed = np.minimum(arc.epoch_mjd[since], self.mjd(interval + 1)) - max(lod.mjd, arc.start_mjd)
            yield Link(lod, arc.column(Kind.UT1), since, -elapsed, *lod_prior)
            yield Link(lod, arc.column(Kind.LOD), inside, 1.0, *lod_prior)

    def terms(self, kind: Kind, mjd: float) -> dict[Parameter, float]:
        """The parameters, with their factors, that give the correction to x, y or the length of day at `mjd`."""
        interval, fraction = divmod((mjd - self.first_mjd) / self.days, 1)
        if interval not in self.intervals:
            return {}
        if kind is Kind.LOD:
            return {self.name(kind, int(interval)): 1.0}
        return {self.name(kind, int(interval)): 1 - fraction, self.name(kind, int(interval) + 1): fraction}
