"""The parameters that belong to a pass, and the range's derivatives by them (report, section 2.7.2)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers, rotated
from ..constants import EARTH_RATE_RAD_S, MAS_RAD
from ..parameters import STATION, Kind
from .range_model import RangeModel, Ranges


@dataclass(frozen=True)
class PassParameters:
    """Passes are in the order of their ids. Offsets and rates refer to each pass's own epoch."""

    pass_id: Integers
    epoch_mjd: Floats
    pass_of_range: Integers
    apriori: dict[Kind, Floats]
    """One value for each pass."""
    partials: dict[Kind, Floats]
    """One value for each range."""


def pass_parameters(model: RangeModel, ranges: Ranges) -> PassParameters:
    mjd = model.observations.mjd
    pass_id, of_range = np.unique(model.observations.pass_id, return_inverse=True)
    epoch_mjd = np.bincount(of_range, mjd) / np.bincount(of_range)
    days = mjd - epoch_mjd[of_range]
    sites = [model.sites[key] for key in pass_id.tolist()]
    marker_m = np.array([site.marker_itrs_m for site in sites])
    earth = model.timeline.series.at(epoch_mjd)

    sight_itrs = rotated(model.itrs_from_gcrs, ranges.sight_gcrs)
    about_x, about_y, about_z = np.cross(sight_itrs, model.station_itrs_m).T  # turning the station, per radian
    by_xp, by_yp, by_ut1 = -MAS_RAD * about_y, -MAS_RAD * about_x, 1e-3 * EARTH_RATE_RAD_S * about_z
    columns: dict[Kind, tuple[Floats, Floats]] = {
        **{kind: (marker_m[:, axis], -sight_itrs[:, axis]) for axis, kind in enumerate(STATION)},
        Kind.RANGE_BIAS: (np.array([site.range_bias_m for site in sites]), np.ones(len(mjd))),
        Kind.TIME_BIAS: (np.array([site.time_bias_s for site in sites]), -ranges.range_rate_m_s),  # a clock ahead
        Kind.POLE_X: (earth.xp_mas, by_xp),
        Kind.POLE_Y: (earth.yp_mas, by_yp),
        Kind.UT1: (earth.ut1_minus_tai_ms, by_ut1),
        Kind.POLE_X_RATE: (earth.xp_rate_mas_day, by_xp * days),
        Kind.POLE_Y_RATE: (earth.yp_rate_mas_day, by_yp * days),
        Kind.LOD: (earth.lod_ms, -by_ut1 * days),
    }
    apriori = {kind: column[0] for kind, column in columns.items()}
    return PassParameters(pass_id, epoch_mjd, of_range, apriori, {kind: column[1] for kind, column in columns.items()})
