"""Simulated observation files, with a known truth and a priori files that differ from it."""

import math
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...engine.earth.dates import iso_date, utc_of
from ...engine.errors import SlrarcError
from ...engine.models import Models, Source
from ...engine.ranging.merit_stations import at_reference_points, merit_station_model
from ...engine.ranging.station_models import StationModel
from ...engine.satellites import Sphere
from ...engine.simulation import campaign
from ...engine.simulation.ranges import first_state, simulate_arc
from ...engine.simulation.schedules import Schedule
from ...engine.simulation.truth import displaced_stations, wandering_orientation
from ...engine.standards import Standards
from ..formats import crd_writer, seasat
from ..formats.choices import Export, PassKind
from ..formats.decoding import Decoding
from ..formats.fixed_fields import as_lines
from ..formats.passes import Pass
from ..formats.standards_file import standards_of
from ..formats.targets import plain_name, target
from ..store.selection import station_ids
from . import compared, simulated_files
from .fit_task import announce_compilation
from .input_files import TRUTH_MARK
from .model_set import model_set
from .progress import Progress, quiet
from .simulated_passes import passes_of

MAX_RANGES, MAX_WEEK_RANGES = 200_000_000, 1_000_000
_FOLDERS = ("observations", "apriori", "truth")


@dataclass(frozen=True)
class Scenario:
    """What is None has the campaign's value, or else a default."""

    campaign: bool = False
    """The MERIT campaign: its stations, yields, precisions and standards."""
    start_mjd: float | None = None
    end_mjd: float | None = None
    satellites: Sequence[str | int] = ("lageos1",)
    network: str | Path = "tab4"
    stations: Sequence[str | int] = ()
    kind: PassKind = PassKind.NORMAL_POINT
    file_format: Export | None = None
    standards: str | Path | None = None
    """Those of the truth."""
    models: Sequence[str | Path] = ()
    """Files with the truth's field, tides, loading or Earth orientation."""
    passes_per_day: float | None = None
    noise_m: float | None = None
    outliers: float = 0.0
    range_biases_m: Mapping[int, float] = field(default_factory=dict)
    time_biases_s: Mapping[int, float] = field(default_factory=dict)
    pole_error_mas: float = 0.0
    lod_error_ms: float = 0.0
    station_error_m: float = 0.0
    """These three are how wrong the a priori files are."""
    seed: int = 1986


@dataclass(frozen=True)
class Simulated:
    folder: Path
    span_mjd: tuple[float, float]
    n_passes: int
    n_ranges: int


def simulate(folder: str | Path, scenario: Scenario, *, progress: Progress = quiet) -> Simulated:
    """Write observations/, apriori/ and truth/ into the folder, in place of an earlier simulation's."""
    folder, random = Path(folder).expanduser(), np.random.default_rng(scenario.seed)
    standards = standards_of(scenario.standards or ("merit" if scenario.campaign else "iers2010"))
    spheres, span_mjd = [_sphere(standards, word) for word in dict.fromkeys(scenario.satellites)], _span_mjd(scenario)
    stations = _stations(scenario, span_mjd)
    schedules = {sphere: _schedules(scenario, stations, sphere, span_mjd) for sphere in spheres}
    given = [(Source(str(path), str(path)), simulated_files.read_model(path)) for path in scenario.models]
    truth = model_set([*given, (Source("network", "network"), stations)])
    series = truth.series(span_mjd[0] - 1, span_mjd[1] + 1)[0]
    _clear(folder)

    rows = np.column_stack(list(vars(series).values()))
    yields = {
        pad: own.passes_per_day * np.ptp(np.clip(span_mjd, *own.span_mjd)) for pad, own in schedules[spheres[0]].items()
    }
    wrong = displaced_stations(stations, scenario.station_error_m, random, yields, campaign.DATUM_STATIONS)
    simulated_files.write_truth(folder / "truth", scenario, stations, series, span_mjd)
    simulated_files.write_apriori(
        folder / "apriori",
        wrong,
        wandering_orientation(rows, scenario.pole_error_mas, scenario.lod_error_ms, random),
        span_mjd,
    )
    announce_compilation()
    weeks = [(float(mjd), min(mjd + 7.0, span_mjd[1])) for mjd in np.arange(*span_mjd, 7.0)]
    is_tape = (scenario.file_format or (Export.SEASAT if scenario.campaign else Export.CRD)) == Export.SEASAT
    n_passes = n_ranges = done = 0
    for sphere in spheres:
        with ExitStack() as stack:
            month, file = "", None
            for passes in _weeks(sphere, weeks, truth, standards, schedules[sphere], scenario.kind, random):
                progress("Simulating", done, len(weeks) * len(spheres))
                for one in passes:
                    if month != (month := f"{utc_of(int(one.ranges['mjd'][0])):%Y%m}") or not file:
                        stack.close()
                        suffix = "dat" if is_tape else "np2" if scenario.kind is PassKind.NORMAL_POINT else "fr2"
                        file = stack.enter_context(
                            (folder / "observations" / f"{sphere.ilrs_id}_{month}.{suffix}").open("wb")
                        )
                        stack.callback(file.write, crd_writer.ENDING.encode() * (not is_tape))
                    file.writelines(
                        [as_lines(seasat.records(one, Decoding().tape_layout))]
                        if is_tape
                        else map(str.encode, crd_writer.write(one))
                    )
                    n_passes, n_ranges = n_passes + 1, n_ranges + len(one.ranges)
                done += 1
    progress("Simulating", done, done)
    return Simulated(folder, span_mjd, n_passes, n_ranges)


def _weeks(
    sphere: Sphere,
    weeks: Sequence[tuple[float, float]],
    truth: Models,
    standards: Standards,
    schedules: Mapping[int, Schedule],
    kind: PassKind,
    random: np.random.Generator,
) -> Iterator[list[Pass]]:
    """Along one unbroken orbit."""
    state, names = first_state(sphere, *random.uniform(0, 2 * np.pi, 2)), truth.network().names
    for span_mjd in weeks:
        ranges, state = simulate_arc(sphere, state, span_mjd, truth, standards, schedules, random)
        yield list(passes_of(sphere, ranges, kind, names, {pad: own.noise_m for pad, own in schedules.items()}))


def _sphere(standards: Standards, word: str | int) -> Sphere:
    for own in standards.spheres:
        if plain_name(str(word)) in (own.name, str(own.ilrs_id)):
            return own
    raise SlrarcError(f"{word} is none of the spheres {', '.join(own.name for own in standards.spheres)}")


def _span_mjd(own: Scenario) -> tuple[float, float]:
    first, last = campaign.MONTHS_MJD[0], campaign.MONTHS_MJD[-1]
    if not own.campaign:
        first = own.start_mjd or (own.end_mjd - 7 if own.end_mjd else campaign.MONTHS_MJD[7])
        last = own.end_mjd or first + 7
    span_mjd = max(own.start_mjd or first, first), min(own.end_mjd or last, last)
    if not span_mjd[0] + 0.01 < span_mjd[1]:
        raise SlrarcError(
            f"the period is empty{f'; the campaign ran from {iso_date(first)} to {iso_date(last)}' * own.campaign}"
        )
    return span_mjd


def _stations(own: Scenario, span_mjd: tuple[float, float]) -> StationModel:
    key, wanted = compared.built_in(own.network), set(station_ids(None, own.stations))
    if own.campaign or key:
        positions = (campaign.stations() if own.campaign else merit_station_model(key or "")).positions
    else:
        positions = [
            replace(one, epoch_mjd=span_mjd[0]) if math.isnan(one.epoch_mjd) else one
            for one in compared.station_set(None, own.network).positions
            if one.station in wanted or one.days_outside(sum(span_mjd) / 2) == 0
        ]
    pads = {one.station for one in positions}
    if missing := (wanted - pads) or ({*own.range_biases_m, *own.time_biases_s} - (wanted or pads)):
        raise SlrarcError(f"the network does not have station {min(missing)}")
    if not positions:
        raise SlrarcError("the network has no station for this period: name some with --station")
    return at_reference_points([one for one in positions if one.station in (wanted or pads)])


def _schedules(
    own: Scenario, stations: StationModel, sphere: Sphere, span_mjd: tuple[float, float]
) -> dict[int, Schedule]:
    is_full_rate, bin_s = (
        own.kind is PassKind.FULL_RATE,
        target(sphere.ilrs_id).bin_s or (30.0 if sphere.is_low else 120.0),
    )
    usual = Schedule(1.5, 0.03 if is_full_rate else 0.01, 10, bin_s, 25 if is_full_rate else 1)
    known, found = campaign.schedules(is_full_rate) if own.campaign else {}, {}
    given = {name: value for name in ("passes_per_day", "noise_m") if (value := getattr(own, name)) is not None}
    for pad in dict.fromkeys(one.station for one in stations.positions):
        if pad in known or not own.campaign:
            biases = {"range_bias_m": own.range_biases_m.get(pad, 0.0), "time_bias_s": own.time_biases_s.get(pad, 0.0)}
            colour_nm = Decoding().tape_layout.wavelength_nm(pad, int(span_mjd[0]))
            found[pad] = replace(
                known.get(pad, usual), bin_s=bin_s, outliers=own.outliers, wavelength_nm=colour_nm, **biases, **given
            )
    daily = sum(min(one.passes_per_day, 15) * one.bins_per_pass * one.ranges_per_bin for one in found.values())
    if not found or daily * 7 > MAX_WEEK_RANGES or daily * np.ptp(span_mjd) * len(own.satellites) > MAX_RANGES:
        raise SlrarcError(
            f"a simulation has 1 to {MAX_RANGES:,} ranges, and {MAX_WEEK_RANGES:,} in a week of one satellite"
        )
    return found


def _clear(folder: Path) -> None:
    if not (folder / "truth" / TRUTH_MARK).exists() and (
        held := [name for name in _FOLDERS if (folder / name).exists()]
    ):
        raise SlrarcError(f"{folder / held[0]} exists and is no simulation's: take another folder")
    (folder / "truth").mkdir(parents=True, exist_ok=True)
    (folder / "truth" / TRUTH_MARK).touch()
    for name in _FOLDERS[:2]:
        shutil.rmtree(folder / name, ignore_errors=True)
        (folder / name).mkdir()
