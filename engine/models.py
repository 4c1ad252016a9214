"""The geophysical models at hand, and the choice among them for one arc. This module does not import Numba."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Generic, TypeVar

import numpy as np

from .arrays import Flags, Floats, groups
from .earth.dates import iso_date
from .earth.ephemeris import Ephemeris
from .earth.gravity_models import GravityField, OceanTides
from .earth.orientation_series import OrientationSeries
from .errors import FitError
from .ranging.network import Gap, Network, Site
from .ranging.observations import EpochEvent, Observations
from .ranging.station_models import StationModel
from .satellites import Sphere

Content = TypeVar("Content")

_WEATHER_LIMITS = {"pressure_hpa": (400, 1150), "temperature_k": (200, 350), "humidity_pct": (0, 110)}
_WEATHER_LIMITS |= {"wavelength_nm": (300, 2500)}
_FLIGHT_LIMITS_S = (1e-4, 1.0)


@dataclass(frozen=True)
class Source:
    """Where a model comes from."""

    name: str
    identity: str
    """The hash of an ingested file, or the release of a package."""
    key: int | None = None
    """That of an ingested file in the archive."""
    cost: str = ""
    """For a packaged default: what it costs in accuracy, and what to ingest instead."""


@dataclass(frozen=True)
class Offer(Generic[Content]):
    source: Source
    load: Callable[[], Content]
    """Called only when the model is needed, and each time that it is."""


@dataclass(frozen=True, order=True)
class Note:
    """Something that stood in or was left out, as it is reported and recorded with a result."""

    text: str
    station: int | None = None


@dataclass(frozen=True)
class ArcInputs:
    """All that the fit of an arc depends on, besides the standards."""

    sphere: Sphere
    start_mjd: float
    end_mjd: float
    observations: Observations
    """Those that can be modelled."""
    taken: Flags
    """Which of the ranges at hand those are."""
    sites: dict[int, Site]
    series: OrientationSeries
    fields: tuple[GravityField, ...]
    ocean_tides: OceanTides
    ephemeris: Ephemeris
    sources: tuple[tuple[str, Source], ...]
    """With the role that each has."""
    notes: tuple[Note, ...]
    whole_models: str
    """The identities of the models that are not hashed by value."""

    def digest(self, method: str) -> bytes:
        """Changes when a value does that the arc uses, and not when a file is added that it does not."""
        digest = hashlib.sha256(f"{method} {self.sphere} {self.whole_models}".encode())
        digest.update(np.array([self.start_mjd, self.end_mjd], float).tobytes())
        digest.update(repr(self.notes).encode())
        for record in (self.observations, self.series):
            for column in fields(record):
                digest.update(np.asarray(getattr(record, column.name), dtype=float).tobytes())
        for site in self.sites.values():
            lengths_m = [*site.marker_itrs_m, *site.eccentricity_itrs_m, site.range_bias_m, site.centre_of_mass_m]
            digest.update(np.round([*lengths_m, *site.loading_m.view(float).ravel()], 7).tobytes())
        return digest.digest()


class Models:
    """Each list has the packaged default first, then the ingested files from the oldest to the latest."""

    def __init__(
        self,
        gravity: Sequence[Offer[GravityField]],
        ocean_tides: Sequence[Offer[OceanTides]],
        orientation: Sequence[Offer[Floats]],
        stations: Sequence[Offer[StationModel]],
        ephemeris: Offer[Ephemeris],
    ) -> None:
        """`orientation` gives rows of MJD, x and y in mas, UT1-UTC in s, dX and dY in mas, and 1 if predicted."""
        self._gravity, self._ocean_tides, self._orientation = gravity, ocean_tides, orientation
        self._ephemeris = ephemeris
        self._station_sources = {offer.source.identity: offer.source for offer in stations}
        self.network = Network([(offer.source.identity, offer.load()) for offer in stations])

    def series(self, start_mjd: float, end_mjd: float) -> tuple[OrientationSeries, list[Source], list[Note]]:
        """Each day from the latest file that has it."""
        days = np.arange(math.floor(start_mjd), math.ceil(end_mjd) + 1, dtype=float)
        values, sources = np.full((len(days), 6), math.nan), []
        for offer in reversed(self._orientation):
            if np.isfinite(values).all():
                break
            rows = offer.load()
            nearest = rows[np.minimum(np.searchsorted(rows[:, 0], days), len(rows) - 1)]
            taken = np.isnan(values) & np.isfinite(nearest[:, 1:]) & (nearest[:, :1] == days[:, None])
            values[taken] = nearest[:, 1:][taken]
            sources += [offer.source] * bool(taken.any())
        if np.isnan(values[:, 0]).any():
            missing = iso_date(days[np.isnan(values[:, 0])][0])
            raise FitError(f"there is no Earth orientation for {missing}: ingest an IERS C04 or finals file")
        notes = []
        if values[:, 5].any():
            notes.append(Note("the a priori Earth orientation is a prediction; a newer IERS file gives a closer fit"))
        if np.isnan(values[:, 3:5]).any():
            notes.append(Note("no celestial pole offsets for some days: zero is taken, which is 0.3 mas off"))
        return OrientationSeries(days, *np.nan_to_num(values[:, :5]).T), sources, notes

    def for_arc(self, sphere: Sphere, start_mjd: float, end_mjd: float, observations: Observations) -> ArcInputs:
        sites, station_notes, used = self._sites(sphere, observations)
        observations = _amended(observations, sites)
        observations = observations.unreduced(_has_weather(observations))
        taken, notes = _usable(observations)
        taken &= np.isin(observations.pass_id, list(sites))
        if not taken.any():
            raise FitError(_nothing_left(notes + station_notes))
        observations = observations.take(taken)
        sites = {pass_id: sites[pass_id] for pass_id in np.unique(observations.pass_id).tolist()}
        series, series_sources, series_notes = self.series(start_mjd, observations.mjd.max(initial=end_mjd))
        gravity = self._fields(sphere.field_degree)
        tides = self._ocean_tides[-1]
        notes += station_notes + series_notes + _model_notes(gravity[0].load(), tides.load(), sphere, start_mjd)
        whole = [("gravity field", offer.source) for offer in gravity]
        whole += [("ocean tides", tides.source), ("ephemeris", self._ephemeris.source)]
        by_value = [("Earth orientation", source) for source in series_sources]
        by_value += [("stations", source) for identity, source in self._station_sources.items() if identity in used]
        return ArcInputs(
            sphere,
            start_mjd,
            end_mjd,
            observations,
            taken,
            sites,
            series,
            tuple(offer.load() for offer in gravity),
            tides.load(),
            self._ephemeris.load(),
            (*whole, *by_value),
            tuple(notes),
            " ".join(source.identity for _, source in whole),
        )

    def _fields(self, degree: int) -> list[Offer[GravityField]]:
        """The latest field, and those before it that reach higher, until one reaches `degree`."""
        chosen: list[Offer[GravityField]] = []
        for offer in reversed(self._gravity):
            if not chosen or offer.load().degree > chosen[-1].load().degree:
                chosen.append(offer)
            if chosen[-1].load().degree >= degree:
                break
        return chosen

    def _sites(self, sphere: Sphere, observations: Observations) -> tuple[dict[int, Site], list[Note], set[str]]:
        """Those of the passes that can be used, and the identities of their sources."""
        sites: dict[int, Site] = {}
        gaps: dict[Gap, set[int]] = defaultdict(set)
        mjd, used = observations.mjd, set()
        for pass_id, rows in groups(observations.pass_id).items():
            station, first, last = int(observations.station[rows[0]]), float(mjd[rows[0]]), float(mjd[rows[-1]])
            site = self.network.site(station, (first + last) / 2, sphere, abs(last - first) / 2)
            for gap in [Gap.POSITION] if site is None else [Gap.EXCLUDED] if site.is_excluded else site.gaps:
                gaps[gap].add(station)
            used |= site.sources if site else set()
            if site and not site.is_excluded:
                sites[pass_id] = site
        return sites, [note for gap in Gap for note in notes_for(gap.value, gaps[gap])], used


def _amended(observations: Observations, sites: dict[int, Site]) -> Observations:
    """Without the known errors of clock, barometer and hygrometer."""
    pass_ids, of_range = np.unique(observations.pass_id, return_inverse=True)
    known = [sites.get(pass_id) for pass_id in pass_ids.tolist()]
    biases = [(own.time_bias_s, own.pressure_bias_hpa, own.humidity_bias_pct) if own else (0, 0, 0) for own in known]
    time_s, pressure_hpa, humidity_pct = np.reshape(biases, (-1, 3))[of_range].T
    return replace(
        observations,
        second_of_day=observations.second_of_day - time_s,
        pressure_hpa=observations.pressure_hpa - pressure_hpa,
        humidity_pct=np.where(
            humidity_pct, (observations.humidity_pct - humidity_pct).clip(0, 100), observations.humidity_pct
        ),
    )


def notes_for(text: str, stations: Iterable[int]) -> list[Note]:
    return [Note(text, station) for station in sorted(set(stations))]


def worded(notes: Iterable[Note]) -> list[str]:
    """One line for each text, with the stations that it concerns."""
    stations: dict[str, set[int]] = defaultdict(set)
    for note in notes:
        stations[note.text] |= set() if note.station is None else {note.station}
    return [
        f"station{'s' * (len(pads) > 1)} {', '.join(map(str, sorted(pads)))}: {text}" if pads else text
        for text, pads in stations.items()
    ]


def _nothing_left(notes: list[Note]) -> str:
    return f"none of the ranges can be modelled ({'; '.join(worded(notes))})"


def _within(values: Floats, low: float, high: float) -> Flags:
    return (low <= values) & (values <= high)


def _has_weather(observations: Observations) -> Flags:
    return np.all([_within(getattr(observations, name), *limits) for name, limits in _WEATHER_LIMITS.items()], axis=0)


def _usable(observations: Observations) -> tuple[Flags, list[Note]]:
    has_delay = observations.troposphere_applied | _has_weather(observations)
    checks = {
        "one-way ranges are left out": observations.epoch_event <= EpochEvent.TRANSMIT,
        "ranges with an impossible flight time are left out": _within(observations.time_of_flight_s, *_FLIGHT_LIMITS_S),
        "ranges with missing or impossible weather or wavelength are left out": has_delay,
    }
    remarks = {
        "the tropospheric correction that came with the ranges is kept": ~observations.troposphere_applied,
        "the centre-of-mass correction that came with the ranges is kept": ~observations.centre_of_mass_applied,
    }
    stations = observations.station
    notes = [note for text, good in (checks | remarks).items() for note in notes_for(text, stations[~good].tolist())]
    return np.all(list(checks.values()), axis=0), notes


def _model_notes(field: GravityField, tides: OceanTides, sphere: Sphere, mjd: float) -> list[Note]:
    first, last = field.span_mjd
    findings = {
        f"{field.name} ends at degree {field.degree}: an earlier field gives the higher degrees": field.degree
        < sphere.field_degree,
        f"{field.name} does not cover the date: its nearest values are held": not first <= mjd <= last,
        f"{tides.name} ends at degree {tides.degree}, not {sphere.tide_degree}": tides.degree < sphere.tide_degree,
    }
    return [Note(text) for text, applies in findings.items() if applies]
