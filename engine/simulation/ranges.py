"""Simulated ranges. They come from the engine's own models, so they can show consistency and nothing more."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.arc_fit import set_up
from ..arrays import Floats, directions, dots, rotated
from ..constants import DAY_S, SPEED_OF_LIGHT
from ..earth.geodesy import geodetic
from ..models import Models
from ..orbit import mean_elements
from ..orbit.dynamics import Dynamics
from ..ranging.observations import EpochEvent, Observations
from ..ranging.range_model import RangeModel
from ..satellites import Sphere
from ..standards import Standards

_LOWEST_ELEVATION_DEG = 20.0
_WAVELENGTH_NM = 532.0


@dataclass(frozen=True)
class Schedule:
    """How a station observes."""

    passes_per_day: float
    noise_m: float
    ranges_per_pass: int = 12
    spacing_s: float = 120.0


def first_state(sphere: Sphere, node_rad: float, argument_rad: float) -> Floats:
    """An orbit with the satellite's nominal size, shape and inclination."""
    shape = sphere.semi_major_axis_m, sphere.eccentricity, 0.0, math.radians(sphere.inclination_deg)
    before, now, after = mean_elements.position_m(np.array([*shape, node_rad, argument_rad]), np.array([-1.0, 0, 1]))
    return np.concatenate([now, (after - before) / 2])


def simulate_arc(
    sphere: Sphere,
    state_gcrs: Floats,
    span_mjd: tuple[float, float],
    truth: Models,
    standards: Standards,
    schedules: Mapping[int, Schedule],
    random: np.random.Generator,
) -> tuple[Observations, Floats]:
    """The ranges of the stations in `schedules`, and the state at the end."""
    pads = np.array(list(schedules))
    inputs = truth.for_arc(sphere, *span_mjd, _blank(np.arange(len(pads)), pads, np.full(len(pads), span_mjd[0])))
    dynamics, _ = set_up(inputs, standards)
    values = dynamics.nominal_values(state_gcrs)
    positions_m = {int(pads[key]): site.marker_itrs_m for key, site in inputs.sites.items()}
    passes = _passes(dynamics, values, positions_m, schedules, random)
    sizes = [len(mjd) for _, mjd in passes]
    station = np.repeat([pad for pad, _ in passes], sizes)
    observations = _blank(np.repeat(np.arange(len(passes)), sizes), station, np.concatenate([own for _, own in passes]))

    sites = truth.for_arc(sphere, *span_mjd, observations).sites
    for _ in range(3):  # The time of the bounce depends on the range.
        model = RangeModel(dynamics.timeline, observations, sites, standards.ranging)
        range_m = observations.range_m - model.ranges(dynamics.propagate(values, model.seconds)).residual_m
        observations = replace(observations, time_of_flight_s=2 * range_m / SPEED_OF_LIGHT)
    noise_s = 2 * random.normal(0.0, [schedules[pad].noise_m for pad in station.tolist()]) / SPEED_OF_LIGHT
    end = dynamics.propagate(values, np.array([dynamics.timeline.seconds_at(span_mjd[1])]))
    return replace(observations, time_of_flight_s=observations.time_of_flight_s + noise_s), end.state(0)


def _passes(
    dynamics: Dynamics,
    values: Floats,
    positions_itrs_m: Mapping[int, Floats],
    schedules: Mapping[int, Schedule],
    random: np.random.Generator,
) -> list[tuple[int, Floats]]:
    """The station and the epochs of each pass, in the order of time."""
    timeline = dynamics.timeline
    days = timeline.end_mjd - timeline.start_mjd
    seconds = np.arange(0.0, days * DAY_S - 1, dynamics.step_s / 20)
    satellite_m = rotated(timeline.itrs_from_gcrs(seconds), dynamics.propagate(values, seconds).position_gcrs_m)
    passes = []
    for pad, position_m in positions_itrs_m.items():
        own = schedules[pad]
        sine = dots(directions(satellite_m - position_m), geodetic(position_m).axes()[0])
        edges = np.flatnonzero(np.diff(sine > math.sin(math.radians(_LOWEST_ELEVATION_DEG)), prepend=0, append=0))
        visible = [(seconds[rise], seconds[fall - 1]) for rise, fall in edges.reshape(-1, 2)]
        visible = [(rise_s, fall_s) for rise_s, fall_s in visible if fall_s - rise_s > 3 * own.spacing_s]
        for rise_s, fall_s in visible:
            if random.random() < own.passes_per_day * days / len(visible):
                bins = np.arange(math.ceil(rise_s / own.spacing_s), math.floor(fall_s / own.spacing_s))
                bins = np.sort(random.choice(bins, min(len(bins), own.ranges_per_pass), replace=False))
                epochs_s = (bins + random.uniform(0.3, 0.7, len(bins))) * own.spacing_s
                passes.append((pad, timeline.start_mjd + epochs_s / DAY_S))
    return sorted(passes, key=lambda found: found[1][0])


def _blank(pass_id: np.ndarray, station: np.ndarray, mjd: Floats) -> Observations:
    """Firings at whole microseconds in mild weather, whose flight times are yet to be found."""
    day, fraction = np.divmod(mjd, 1)
    constants = (0.05, int(EpochEvent.TRANSMIT), _WAVELENGTH_NM, 980.0, 288.0, 50.0, False, False, math.nan, math.nan)
    columns = [np.full(len(mjd), value) for value in constants]
    return Observations(pass_id, station, day.astype(int), (fraction * DAY_S).round(6), *columns)
