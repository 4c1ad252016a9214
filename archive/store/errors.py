"""Faults of the archive, in words for its user."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from sqlalchemy.exc import DBAPIError

from ...engine.errors import SlrarcError


class ArchiveError(SlrarcError):
    """The archive cannot be reached or changed, or refuses a query."""


class ConnectionLostError(ArchiveError):
    """The server cannot be reached now, and may come back."""


def cause_of(error: BaseException) -> str:
    if isinstance(error, DBAPIError) and error.orig is not None:
        error = error.orig
    if isinstance(error, psycopg.Error) and error.diag.message_primary:
        return ". ".join(filter(None, (error.diag.message_primary, error.diag.message_hint)))
    return " ".join(str(error).split())


@contextmanager
def explained(context: str) -> Iterator[None]:
    """Turn the database's errors into an `ArchiveError` that begins with `context`."""
    try:
        yield
    except (DBAPIError, psycopg.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        state = getattr(cause, "sqlstate", None) or "08"
        is_lost = isinstance(cause, psycopg.OperationalError) and state.startswith(("08", "57P"))
        raise (ConnectionLostError if is_lost else ArchiveError)(f"{context}: {cause_of(error)}") from None
