"""Simulated ranges as passes that can be written to files."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...engine.arrays import groups
from ...engine.ranging.observations import Observations
from ...engine.satellites import Sphere
from ..formats.passes import TICKS_PER_S, WEATHER, Pass, PassKind, blank_ranges


def normal_point_passes(sphere: Sphere, observations: Observations, names: Mapping[int, str]) -> Iterator[Pass]:
    ranges = blank_ranges(len(observations), PassKind.NORMAL_POINT)
    ranges["mjd"] = observations.day_mjd
    ranges["epoch_ticks"] = np.rint(observations.second_of_day * 1e6).astype(np.int64) * (TICKS_PER_S // 10**6)
    ranges["flight_ticks"] = np.rint(observations.time_of_flight_s * 1e12).astype(np.int64) * (TICKS_PER_S // 10**12)
    for name in ("epoch_event", "wavelength_nm", *WEATHER):
        ranges[name] = getattr(observations, name)
    for rows in groups(observations.pass_id).values():
        pad = int(observations.station[rows[0]])
        yield Pass(sphere.ilrs_id, sphere.name, pad, names.get(pad, ""), PassKind.NORMAL_POINT, ranges[rows])
