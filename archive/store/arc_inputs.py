"""The passes that are at hand for fits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, text

from ...engine.arrays import Integers
from ...engine.ranging.observations import Observations
from ..formats.passes import TICKS_PER_S
from .selection import Selection


class Candidate(NamedTuple):
    pass_id: int
    satellite_id: int
    satellite: str
    start_mjd: float


def candidates(connection: Connection, selection: Selection) -> list[Candidate]:
    """In the order of their ids."""
    statement = f"""
        SELECT pass_id, satellite_id, name, store.mjd_of(start_utc)
        FROM store.pass_to_fit JOIN store.satellite USING (satellite_id) WHERE {selection.CONDITION} ORDER BY pass_id
    """
    return [Candidate(*row) for row in connection.execute(text(statement), selection.values())]


def observations(connection: Connection, pass_ids: Sequence[int]) -> tuple[Observations, Integers]:
    """The ranges in the order of the passes' ids, and their exact epochs. One-way ranges get a one-way event."""
    statement = """
        SELECT pass_id, station, mjd, epoch_ticks, flight_ticks, CASE WHEN two_way THEN epoch_event ELSE 3 END,
            wavelength_nm, pressure_hpa, temperature_k, humidity_pct, troposphere_applied, centre_of_mass_applied,
            troposphere_m, centre_of_mass_m
        FROM store.pass JOIN store.normal_point USING (pass_id) WHERE pass_id = ANY(:ids) ORDER BY pass_id, seq
    """
    columns = list(zip(*connection.execute(text(statement), {"ids": list(pass_ids)}), strict=True))
    pass_id, station, mjd, epoch_ticks, flight_ticks, event = (np.array(own, np.int64) for own in columns[:6])
    numbers = [np.array(own, float) for own in columns[6:10]]
    flags = [np.array(own, bool) for own in columns[10:12]] + [np.array(own, float) for own in columns[12:]]
    times_s = epoch_ticks / TICKS_PER_S, flight_ticks / TICKS_PER_S
    return Observations(pass_id, station, mjd, *times_s, event, *numbers, *flags), epoch_ticks  # pyright: ignore
