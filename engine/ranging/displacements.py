"""The tidal motions of stations, at the times of their ranges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, rotated_back
from ..earth.geodesy import geodetic
from ..earth.ocean_loading import blq_phasors
from ..earth.pole_tide import pole_tide_itrs_m
from ..earth.solid_tide import solid_tide_itrs_m
from ..earth.timeline import Timeline


@dataclass(frozen=True)
class Ground:
    """One row for each range."""

    timeline: Timeline
    seconds: Floats
    station_itrs_m: Floats
    loading_m: Complexes

    def at_ranges(self, table: Floats) -> Floats:
        return self.timeline.grid.interpolate(table, self.seconds)


Displacement = Callable[[Ground], Floats]
"""Gives metres in the terrestrial frame."""


def solid_tide(ground: Ground) -> Floats:
    timeline = ground.timeline
    return solid_tide_itrs_m(
        ground.station_itrs_m,
        ground.at_ranges(timeline.bodies_itrs_m["sun"]),
        ground.at_ranges(timeline.bodies_itrs_m["moon"]),
        ground.at_ranges(np.unwrap(timeline.doodson_rad, axis=0)),
        ground.at_ranges(timeline.tt_mjd),
    )


def ocean_loading(ground: Ground) -> Floats:
    phasors = ground.at_ranges(blq_phasors(ground.timeline.doodson_rad).view(float)).view(complex)
    local_m = np.einsum("raw,rw->ra", ground.loading_m, phasors).real
    return rotated_back(geodetic(ground.station_itrs_m).axes(), local_m)


def pole_tide(ground: Ground) -> Floats:
    return pole_tide_itrs_m(ground.station_itrs_m, ground.at_ranges(ground.timeline.wobble_arcsec))
