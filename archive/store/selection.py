"""A choice of passes by period, satellite and station."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from sqlalchemy import Connection, select

from ...engine.earth.dates import utc_of
from ..formats.targets import TARGETS, plain_name
from .errors import ArchiveError
from .tables.holdings import satellite


@dataclass(frozen=True)
class Selection:
    """A pass is chosen by its start. What is None or empty does not restrict."""

    start_mjd: float | None = None
    end_mjd: float | None = None
    satellite_ids: tuple[int, ...] = ()
    stations: tuple[int, ...] = ()

    CONDITION: ClassVar = """
        start_utc >= :start_utc AND start_utc < :end_utc
        AND (CAST(:satellite_ids AS integer[]) IS NULL OR satellite_id = ANY(:satellite_ids))
        AND (CAST(:stations AS integer[]) IS NULL OR station = ANY(:stations))
    """
    """For the columns of the table of passes, with `values`."""

    def values(self) -> dict[str, Any]:
        return {
            "start_utc": datetime.min if self.start_mjd is None else utc_of(self.start_mjd).replace(tzinfo=None),
            "end_utc": datetime.max if self.end_mjd is None else utc_of(self.end_mjd).replace(tzinfo=None),
            "satellite_ids": list(self.satellite_ids) or None,
            "stations": list(self.stations) or None,
        }


def satellite_ids(connection: Connection, wanted: Iterable[str | int]) -> tuple[int, ...]:
    """From ILRS names or numbers; LAGEOS-1 is lageos1."""
    names = {key: own.name for key, own in TARGETS.items()} | {
        row.satellite_id: row.name for row in connection.execute(select(satellite))
    }
    known = {plain_name(name): number for number, name in names.items()} | {str(number): number for number in names}
    found = []
    for word in wanted:
        key = plain_name(str(word)).lstrip("0")
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            advice = f"did you mean {close[0]}?" if close else "give its ILRS name or number, as in lageos1."
            raise ArchiveError(f"the satellite {word!r} is not known: {advice}")
        found.append(known[key])
    return tuple(found)
