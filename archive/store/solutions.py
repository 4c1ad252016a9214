"""Storing solutions."""

from collections.abc import Sequence
from dataclasses import asdict, astuple

from sqlalchemy import Connection, delete, insert, select

from ...engine.adjustment.solution import Recipe, Solution
from ...engine.models import Note
from .arc_reader import StoredArc
from .bulk import copy_rows
from .connection import Lock, lock
from .tables.fits import arc
from .tables.solutions import eop_estimate, solution, solution_arc, solution_note, station_estimate


def add_solution(
    connection: Connection, name: str, recipe: Recipe, arcs: Sequence[StoredArc], found: Solution, notes: Sequence[Note]
) -> bool:
    """Store it in place of any with the same name, and tell whether there was one."""
    lock(connection, Lock.SOLUTIONS)
    for satellite_id in sorted({own.span.satellite_id for own in arcs}):
        lock(connection, Lock.ARCS, satellite_id)
    replaced = connection.execute(delete(solution).where(solution.c.name == name)).rowcount > 0
    statement = insert(solution).values(
        name=name, recipe=asdict(recipe), n_passes=found.n_passes, n_ranges=found.n_ranges, rms_m=found.rms_m
    )
    key = connection.execute(statement.returning(solution.c.solution_id)).scalar_one()
    remaining = set(connection.scalars(select(arc.c.arc_id)))  # A fit may have replaced some meanwhile.
    lists = {
        solution_arc: [(own.digest, own.arc_id if own.arc_id in remaining else None) for own in arcs],
        solution_note: [(seq, *astuple(note)) for seq, note in enumerate(notes)],
        eop_estimate: map(astuple, found.orientation),
        station_estimate: map(astuple, found.stations),
    }
    for table, rows in lists.items():
        copy_rows(connection, table, ((key, *row) for row in rows))
    return replaced
