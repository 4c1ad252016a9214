"""The geophysical models at hand, and the choice among them for one arc. This module does not import Numba."""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Generic, TypeVar

import numpy as np

from .arrays import Flags, Floats, groups
from .earth.atmosphere import SpaceWeather
from .earth.dates import iso_date
from .earth.ephemeris import Ephemeris
from .earth.gravity_models import GravityField, OceanTides
from .earth.orientation_series import OrientationSeries
from .errors import FitError
from .notes import Note, notes_for, worded
from .ranging.network import Gap, Network, Site
from .ranging.observations import Observations
from .ranging.preparation import prepared
from .ranging.station_models import StationModel
from .satellites import Sphere
from .standards import IERS_2010, MERIT, Standards

Content = TypeVar("Content")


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
    load: Callable[[int], Content]
    """Takes the highest degree that is needed, if the model has degrees. Called each time that the model is needed."""
    title: str = ""
    """What the model calls itself."""

    def is_called(self, name: str) -> bool:
        """GEM-L2 is also gem_l2.gfc, but DE200 is not DE2000."""
        pattern = r"[\W_]*".join(filter(str.isalnum, name)) + r"(?!\d)"
        return bool(re.search(pattern, f"{self.title} {self.source.name}", re.IGNORECASE))


@dataclass(frozen=True)
class ArcInputs:
    """All that the fit of an arc depends on."""

    standards: Standards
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
    space_weather: SpaceWeather | None
    sources: tuple[tuple[str, Source], ...]
    """With the role that each has."""
    notes: tuple[Note, ...]
    whole_models: str
    """The identities of the models that are not hashed by value."""

    def digest(self, method: str) -> bytes:
        """Changes when a value does that the arc uses, and not when a file is added that it does not."""
        digest = hashlib.sha256(f"{method} {self.standards.record(self.sphere)} {self.whole_models}".encode())
        digest.update(np.array([self.start_mjd, self.end_mjd], float).tobytes())
        digest.update(repr(self.notes).encode())
        for record in filter(None, (self.observations, self.series, self.space_weather)):
            for column in fields(record):
                digest.update(np.asarray(getattr(record, column.name), dtype=float).tobytes())
        for site in self.sites.values():
            lengths_m = [*site.marker_itrs_m, *site.eccentricity_itrs_m, site.range_bias_m, site.centre_of_mass_m]
            digest.update(np.round([*lengths_m, *site.loading_m.view(float).ravel()], 7).tobytes())
        return digest.digest()


@dataclass(frozen=True)
class Offers:
    """Each list has the packaged default first, then the ingested files from the oldest to the latest."""

    gravity: Sequence[Offer[GravityField]]
    ocean_tides: Sequence[Offer[OceanTides]]
    ephemerides: Sequence[Offer[Ephemeris]]
    orientation: Sequence[Offer[Floats]]
    """Rows of MJD, x and y in mas, UT1-UTC in s, dX and dY in mas, and 1 if predicted."""
    space_weather: Sequence[Offer[SpaceWeather]]
    stations: Sequence[Offer[StationModel]]
    built_in_stations: dict[str, Offer[StationModel]]
    """They serve only while no file has any position."""


class Models:
    def __init__(self, offers: Offers) -> None:
        self._offers = offers
        self._networks: dict[str, tuple[Network, list[Source]]] = {}

    def _stations(self, standards: Standards) -> tuple[Network, list[Source]]:
        if (name := standards.built_in_stations) not in self._networks:
            offers = list(self._offers.stations)
            if not any(offer.load(0).positions for offer in offers):
                offers.insert(0, self._offers.built_in_stations[name])
            network = Network([(offer.source.identity, offer.load(0)) for offer in offers])
            self._networks[name] = network, [offer.source for offer in offers]
        return self._networks[name]

    def network(self, standards: Standards = IERS_2010) -> Network:
        return self._stations(standards)[0]

    def series(self, start_mjd: float, end_mjd: float) -> tuple[OrientationSeries, list[Source], list[Note]]:
        """Each day from the latest file that has it."""
        days = np.arange(math.floor(start_mjd), math.ceil(end_mjd) + 1, dtype=float)
        values, sources = _daily(days, 6, self._offers.orientation, lambda rows: rows)
        if np.isnan(values[:, 0]).any():
            missing = iso_date(days[np.isnan(values[:, 0])][0])
            raise FitError(f"there is no Earth orientation for {missing}: ingest an IERS C04 or finals file")
        notes = []
        if values[:, 5].any():
            notes.append(Note("the a priori Earth orientation is a prediction; a newer IERS file gives a closer fit"))
        if np.isnan(values[:, 3:5]).any():
            notes.append(Note("no celestial pole offsets for some days: zero is taken, which is 0.3 mas off"))
        return OrientationSeries(days, *np.nan_to_num(values[:, :5]).T), sources, notes

    def for_arc(
        self, sphere: Sphere, start_mjd: float, end_mjd: float, ranges: Observations, standards: Standards = IERS_2010
    ) -> ArcInputs:
        sites, station_notes, station_sources = self._sites(sphere, ranges, standards)
        observations, taken, notes = prepared(ranges, sites)
        notes += station_notes
        if not taken.any():
            raise FitError(f"none of the ranges can be modelled ({'; '.join(worded(notes))})")
        span_mjd = start_mjd, observations.mjd.max(initial=end_mjd)
        series, series_sources, series_notes = self.series(*span_mjd)
        if not standards.celestial_offsets:
            series = replace(series, dx_mas=0 * series.dx_mas, dy_mas=0 * series.dy_mas)
        needs_weather = sphere.drag_coefficient and "drag" in standards.forces and standards.atmosphere != "layers"
        weather, weather_sources = self._space_weather(*span_mjd, notes) if needs_weather else (None, [])

        own, tide_degree = self._offers, min(sphere.tide_degree, standards.highest_tide_degree)
        gravity = _fields(_ranked(own.gravity, standards.field_name, MERIT.field_name, notes), sphere.field_degree)
        tides = _ranked(own.ocean_tides, standards.ocean_tide_name, MERIT.ocean_tide_name, notes)[0]
        ephemeris = _ranked(own.ephemerides, standards.ephemeris_name, MERIT.ephemeris_name, notes)[0]
        loaded = tuple(offer.load(sphere.field_degree) for offer in gravity), tides.load(tide_degree)
        notes += series_notes + _model_notes(loaded[0][0], loaded[1], sphere.field_degree, tide_degree, start_mjd)
        whole = [("gravity field", offer.source) for offer in gravity]
        whole += [("ocean tides", tides.source), ("ephemeris", ephemeris.source)]
        by_value = {"Earth orientation": series_sources, "space weather": weather_sources, "stations": station_sources}
        return ArcInputs(
            standards,
            sphere,
            start_mjd,
            end_mjd,
            observations,
            taken,
            {pass_id: sites[pass_id] for pass_id in np.unique(observations.pass_id).tolist()},
            series,
            *loaded,
            ephemeris.load(0),
            weather,
            (*whole, *((role, source) for role, sources in by_value.items() for source in sources)),
            tuple(notes),
            " ".join(source.identity for _, source in whole),
        )

    def _space_weather(self, start_mjd: float, end_mjd: float, notes: list[Note]) -> tuple[SpaceWeather, list[Source]]:
        days = np.arange(math.floor(start_mjd) - 2, math.ceil(end_mjd) + 1, dtype=float)
        values, sources = _daily(days, 11, self._offers.space_weather, lambda own: own.rows)
        if np.isnan(values).any():
            raise FitError(f"there is no space weather for {iso_date(start_mjd)}: ingest a CSSI file")
        if values[:, -1].any():
            notes.append(Note("the space weather is a prediction; C_D takes up most of that, or ingest a CSSI file"))
        return SpaceWeather(np.column_stack([days, values])), sources

    def _sites(
        self, sphere: Sphere, observations: Observations, standards: Standards
    ) -> tuple[dict[int, Site], list[Note], list[Source]]:
        """Those of the passes that can be used."""
        network, sources = self._stations(standards)
        sites: dict[int, Site] = {}
        gaps: dict[Gap, set[int]] = defaultdict(set)
        mjd, used = observations.mjd, set()
        for pass_id, rows in groups(observations.pass_id).items():
            station, first, last = int(observations.station[rows[0]]), float(mjd[rows[0]]), float(mjd[rows[-1]])
            site = network.site(station, (first + last) / 2, sphere, abs(last - first) / 2)
            if site and not standards.station_centre_of_mass:
                site = replace(site, centre_of_mass_m=sphere.centre_of_mass_m, gaps=site.gaps - {Gap.CENTRE_OF_MASS})
            for gap in [Gap.POSITION] if site is None else [Gap.EXCLUDED] if site.is_excluded else site.gaps:
                gaps[gap].add(station)
            used |= site.sources if site else set()
            if site and not site.is_excluded:
                sites[pass_id] = site
        notes = [note for gap in Gap for note in notes_for(gap.value, gaps[gap])]
        return sites, notes, [source for source in sources if source.identity in used]


def _daily(
    days: Floats, n_columns: int, offers: Sequence[Offer[Content]], rows_of: Callable[[Content], Floats]
) -> tuple[Floats, list[Source]]:
    """Each value from the latest offer that has it; NaN if none does."""
    values, sources = np.full((len(days), n_columns), math.nan), []
    for offer in reversed(offers):
        if np.isfinite(values).all():
            break
        rows = rows_of(offer.load(0))
        nearest = rows[np.minimum(np.searchsorted(rows[:, 0], days), len(rows) - 1)]
        taken = np.isnan(values) & np.isfinite(nearest[:, 1:]) & (nearest[:, :1] == days[:, None])
        values[taken] = nearest[:, 1:][taken]
        sources += [offer.source] * bool(taken.any())
    return values, sources


def _ranked(offers: Sequence[Offer[Content]], wanted: str, historic: str, notes: list[Note]) -> list[Offer[Content]]:
    """The one that is asked for, then the latest first. A model of 1983 serves only if it is asked for."""
    named = [offer for offer in reversed(offers) if wanted and offer.is_called(wanted)]
    others = [offer for offer in reversed(offers) if not offer.is_called(historic)]
    if wanted and not named:
        notes.append(Note(f"{wanted} has not been ingested: {others[0].title} stands in"))
    return named[:1] + others


def _fields(ranked: Sequence[Offer[GravityField]], degree: int) -> list[Offer[GravityField]]:
    """The first, and those after it that reach higher, until one reaches `degree`."""
    chosen: list[Offer[GravityField]] = []
    for offer in ranked:
        if not chosen or offer.load(degree).degree > chosen[-1].load(degree).degree:
            chosen.append(offer)
        if chosen[-1].load(degree).degree >= degree:
            break
    return chosen


def _model_notes(field: GravityField, tides: OceanTides, degree: int, tide_degree: int, mjd: float) -> list[Note]:
    first, last = field.span_mjd
    findings = {
        f"{field.name} ends at degree {field.degree}: an earlier field gives the higher degrees": field.degree < degree,
        f"{field.name} does not cover the date: its nearest values are held": not first <= mjd <= last,
        f"{tides.name} ends at degree {tides.degree}, not {tide_degree}": tides.degree < tide_degree,
    }
    return [Note(text) for text, applies in findings.items() if applies]
