"""The whole chain on simulated data, whose truth is known."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...engine.arrays import Floats
from ...engine.earth.dates import mjd_of_date
from ...engine.earth.merit_stations import MERIT_STATIONS
from ...engine.earth.orientation_series import Orientation
from ...engine.models import Models, Source
from ...engine.ranging.station_models import merit_station_model
from ...engine.satellites import SPHERES
from ...engine.simulation.ranges import Schedule, first_state, simulate_arc
from ...engine.simulation.truth import displaced_stations, wandering_orientation
from ...engine.standards import IERS_2010
from ..formats import crd_writer, packaged
from ..formats.iers_series import DailyValues
from ..store.connection import open_archive
from .fit_task import announce_compilation
from .model_set import model_set
from .progress import Progress, quiet
from .run import RunResult, run
from .simulated_passes import normal_point_passes

START_MJD, WEEKS = mjd_of_date(1984, 4, 1), 2
NOISE_M, POLE_ERROR_MAS, LOD_ERROR_MS, STATION_ERROR_M = 0.01, 3.0, 0.15, 0.02

_LAGEOS = SPHERES[7603901]
_SEED = 1986


@dataclass(frozen=True)
class DemoResult:
    run: RunResult
    true_orientation: Orientation
    """At the epochs of the estimates."""
    true_positions_m: dict[int, Floats]


def demo(folder: Path, *, progress: Progress = quiet) -> DemoResult:
    """Simulate LAGEOS ranges from the report's stations, and `run` on them in an archive within `folder`."""
    random = np.random.default_rng(_SEED)
    orientation = DailyValues(wandering_orientation(packaged.c04().rows, POLE_ERROR_MAS, LOD_ERROR_MS, random))
    stations = displaced_stations(merit_station_model(), STATION_ERROR_M, random)
    truth = model_set([(Source("truth", "orientation"), orientation), (Source("truth", "stations"), stations)])
    paths = _write_observations(folder / "simulated", truth, random, progress)
    with open_archive(folder / "archive") as archive:
        result = run(archive, paths, progress=progress)

    epochs_mjd = np.array([own.mjd for own in result.orientation.orientation] if result.orientation else [])
    estimates = result.stations.stations if result.stations else []
    sites = {own.station: truth.network.site(own.station, own.mjd, _LAGEOS) for own in estimates}
    return DemoResult(
        result,
        truth.series(START_MJD, START_MJD + 7 * WEEKS)[0].at(epochs_mjd),
        {station: site.marker_itrs_m for station, site in sites.items() if site},
    )


def _write_observations(folder: Path, truth: Models, random: np.random.Generator, progress: Progress) -> list[Path]:
    announce_compilation()
    folder.mkdir(parents=True, exist_ok=True)
    schedules = {station.pad: Schedule(2.0, NOISE_M) for station in MERIT_STATIONS}
    names = {station.pad: station.name for station in MERIT_STATIONS}
    state, paths = first_state(_LAGEOS, 1.0, 2.0), []
    for week in range(WEEKS):
        progress("Simulating", week, WEEKS)
        span_mjd = START_MJD + 7 * week, START_MJD + 7 * (week + 1)
        observations, state = simulate_arc(_LAGEOS, state, span_mjd, truth, IERS_2010, schedules, random)
        parts = [part for one in normal_point_passes(_LAGEOS, observations, names) for part in crd_writer.write(one)]
        paths.append(folder / f"lageos1_simulated_{span_mjd[0]}.np2")
        paths[-1].write_text("".join([*parts, crd_writer.ENDING]), encoding="ascii")
    progress("Simulating", WEEKS, WEEKS)
    return paths
