"""Solutions from the stored matrices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...engine.adjustment import solution as engine
from ...engine.adjustment.orientation_group import EmptyInterval, OrientationEstimate
from ...engine.adjustment.station_group import StationEstimate
from ...engine.choices import EOP_DAYS, Estimate
from ...engine.earth.dates import iso_date
from ...engine.errors import SolveError
from ...engine.models import Note, notes_for
from ..store import arc_reader
from ..store.arc_reader import StoredArc
from ..store.connection import Archive
from ..store.selection import Selection
from ..store.solutions import add_solution

MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class SolveResult:
    name: str
    orientation: list[OrientationEstimate]
    stations: list[StationEstimate]
    n_arcs: int
    n_passes: int
    n_ranges: int
    rms_m: float
    notes: list[Note]
    replaced: bool
    """Whether a solution of this name was there before."""


def solve(
    archive: Archive,
    name: str,
    *,
    start_mjd: float | None = None,
    end_mjd: float | None = None,
    estimate: Iterable[str] = (Estimate.EOP,),
    eop_days: float = 1.0,
) -> SolveResult:
    """Recombine the matrices of the period's passes, and store the result under `name`."""
    if not name.strip() or len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise SolveError(f"a solution's name has 1 to {MAX_NAME_LENGTH} printable characters")
    if not EOP_DAYS[0] <= eop_days <= EOP_DAYS[1]:
        raise SolveError(f"an interval has {EOP_DAYS[0]:g} to {EOP_DAYS[1]:g} days, not {eop_days:g}")
    recipe = engine.Recipe(_estimates(estimate), start_mjd, end_mjd, eop_days)
    selection = Selection(start_mjd, end_mjd)
    with archive.snapshot() as connection:
        arcs = arc_reader.stored_arcs(connection, selection)
        matrices = arc_reader.matrices(connection, arcs, selection)
        arcs = [own for own in arcs if own.arc_id in matrices]
        stale = arc_reader.stale_arcs(connection, arcs)
    if not arcs:
        raise SolveError("no arc has been fitted for this period: run slrarc fit first")
    found = engine.solve(list(matrices.values()), recipe)
    if not found.orientation and not found.stations:
        raise SolveError(f"no interval of {eop_days:g} days has enough passes and stations: try longer ones")
    notes = _stale_notes(stale) + _gap_notes(found.empty_intervals)
    notes += notes_for("too few good passes for a position", found.weak_stations)
    with archive.transaction() as connection:
        replaced = add_solution(connection, name, recipe, arcs, found, notes)
    figures = len(arcs), found.n_passes, found.n_ranges, found.rms_m
    return SolveResult(name, found.orientation, found.stations, *figures, notes, replaced)


def _estimates(names: Iterable[str]) -> tuple[Estimate, ...]:
    wanted = {name.strip().lower() for name in ([names] if isinstance(names, str) else names)}
    if not wanted or not wanted <= set(Estimate):
        raise SolveError(
            f"what can be estimated is {', '.join(Estimate)}; not {', '.join(sorted(wanted)) or 'nothing'}"
        )
    return tuple(own for own in Estimate if own in wanted)


def _stale_notes(stale: Sequence[StoredArc]) -> list[Note]:
    text = f"passes or models have changed since {len(stale)} of the arcs were fitted: run slrarc fit, then solve again"
    return [Note(text)] if stale else []


def _gap_notes(empty: Sequence[EmptyInterval]) -> list[Note]:
    """One for all, with neighbouring intervals joined."""
    spans: list[list[float]] = []
    for interval in empty:
        start_mjd, end_mjd = (round(interval.mjd + side * interval.days / 2, 8) for side in (-1, 1))
        if spans and spans[-1][1] == start_mjd:
            spans[-1][1] = end_mjd
        else:
            spans.append([start_mjd, end_mjd])
    listed = ", ".join(f"{iso_date(start)} ({end - start:g} d)" for start, end in spans)
    return [Note(f"{len(empty)} intervals have too few data and are left out, from: {listed}")] if empty else []
