"""Users' own SQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .bulk import driver
from .connection import Archive
from .errors import ArchiveError, explained

_LEADING = re.compile(r"(?:\s|\(|--[^\n]*|/\*.*?\*/)*+(\w*)", re.DOTALL)


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def query(archive: Archive, statement: str) -> Iterator[Result]:
    """Run one statement in a read-only transaction that is never committed. Rows are fetched as they are taken."""
    found = _LEADING.match(statement)
    verb = found[1].lower() if found else ""
    if verb not in ("select", "with", "values", "table", "explain", "show"):
        raise ArchiveError("the archive is read-only here: a query begins with SELECT, WITH, VALUES, TABLE or EXPLAIN")
    with archive.snapshot() as connection, explained("the query failed"):
        connection.exec_driver_sql("SET LOCAL TimeZone = 'UTC'; SET LOCAL cursor_tuple_fraction = 1")
        text = statement.encode(errors="replace")
        if verb in ("explain", "show"):  # No cursor can be declared for these; being prepared keeps them single.
            cursor = driver(connection).execute(text, prepare=True)
        else:
            cursor = driver(connection).cursor("result")
            cursor.itersize = 10_000
            cursor.execute(text)
        with cursor:
            yield Result([column.name for column in cursor.description or ()], iter(cursor))
