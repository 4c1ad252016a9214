"""Users' own SQL."""

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, text

from .connection import Archive, driver
from .errors import ArchiveError, explained

_LEADING = re.compile(r"(?:\s|\(|--[^\n]*|/\*.*?\*/)*+(\w*)", re.DOTALL)


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def query(archive: Archive, statement: str, settings: Mapping[str, object] | None = None) -> Iterator[Result]:
    """Run one statement in a read-only transaction that is never committed. Rows are fetched as they are taken.

    It can read each of the `settings` by current_setting('slrarc.NAME').
    """
    found = _LEADING.match(statement)
    verb = found[1].lower() if found else ""
    if verb not in ("select", "with", "values", "table", "explain", "show"):
        raise ArchiveError("the archive is read-only here: a query begins with SELECT, WITH, VALUES, TABLE or EXPLAIN")
    with archive.snapshot() as connection, explained("the query failed"):
        connection.exec_driver_sql("SET LOCAL TimeZone = 'UTC'; SET LOCAL cursor_tuple_fraction = 1")
        for name, value in (settings or {}).items():
            driver(connection).execute("SELECT set_config(%s, %s, true)", (f"slrarc.{name}", str(value)))
        sent = statement.encode(errors="replace")
        if verb in ("explain", "show"):  # No cursor can be declared for these; being prepared keeps them single.
            cursor = driver(connection).execute(sent, prepare=True)
        else:
            cursor = driver(connection).cursor("result")
            cursor.itersize = 10_000
            cursor.execute(sent)
        with cursor:
            yield Result([column.name for column in cursor.description or ()], iter(cursor))


def rows_of(connection: Connection, statement: str, values: Mapping[str, Any]) -> Result:
    """One of slrarc's own queries; its rows are fetched as they are taken."""
    found = connection.execute(text(statement).execution_options(yield_per=5000), values)
    rows: Iterator[Any] = iter(found)
    return Result(list(found.keys()), rows)


def solution_list(archive: Archive) -> AbstractContextManager[Result]:
    statement = """
        SELECT solution, translate(recipe ->> 'estimate', '[]" ', '') AS estimate, n_passes, n_ranges, rms_m,
            date_trunc('second', solved_utc) AS solved_utc, stale
        FROM solutions ORDER BY solutions.solved_utc
    """
    return query(archive, statement)
