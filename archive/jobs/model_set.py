"""The archive's model files and the packaged defaults, as one set for the engine."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from ...engine.earth.gravity_models import GravityField, OceanTides
from ...engine.models import Models, Offer, Source
from ...engine.ranging.station_models import StationModel, merit_station_model
from ...engine.satellites import SPHERES
from ..formats import packaged
from ..formats.iers_series import DailyValues
from ..formats.recognise import Model

Content = TypeVar("Content")

# The costs are measured in docs/accuracy.md.
_GRAVITY_COST = "LAGEOS fits about 1 mm worse than with a current field, and lower satellites far worse"
_STATIONS_COST = (
    "it has only the stations of 1984, and on today's data ranges fit to 13 cm and the pole is some mas off. "
    "Ingest the ILRS's current positions (SLRF2020) and eccentricities"
)
_NO_COST = "no measurable cost"


def model_set(ingested: Sequence[tuple[Source, Model]]) -> Models:
    """`ingested` runs from the oldest file to the latest."""

    def offers(kind: type[Content]) -> list[Offer[Content]]:
        return [Offer(source, lambda model=model: model) for source, model in ingested if isinstance(model, kind)]

    def default(name: str, package: str, cost: str = _NO_COST) -> Source:
        return Source(name, f"{name} of {packaged.release(package)}", cost=cost)

    field_degree = max(sphere.field_degree for sphere in SPHERES.values())
    tide_degree = max(sphere.tide_degree for sphere in SPHERES.values())
    stations = offers(StationModel)
    if not any(offer.load().positions for offer in stations):
        stations.insert(0, Offer(default("SSC(ZIPE) 85 L 01", "slrarc", _STATIONS_COST), merit_station_model))
    return Models(
        [
            Offer(default("EIGEN-6S", "nstk-data", _GRAVITY_COST), partial(packaged.gravity_field, field_degree)),
            *offers(GravityField),
        ],
        [Offer(default("FES2004", "nstk-data"), partial(packaged.ocean_tides, tide_degree)), *offers(OceanTides)],
        [
            Offer(default("IERS finals2000A", "astropy-iers-data"), lambda: packaged.finals().rows),
            Offer(default("IERS C04", "astropy-iers-data"), lambda: packaged.c04().rows),
            *(Offer(offer.source, lambda offer=offer: offer.load().rows) for offer in offers(DailyValues)),
        ],
        stations,
        Offer(default("DE421", "skyfield-data"), packaged.ephemeris),
    )
