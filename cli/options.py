"""The options that several commands share."""

import math
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..archive.formats.choices import PassKind
from ..engine.earth.dates import mjd_of
from ..engine.errors import SlrarcError
from .tables import Format

if TYPE_CHECKING:
    from ..archive.store.connection import Archive

Choice = TypeVar("Choice", bound=StrEnum)


def _mjd(word: str) -> float:
    try:
        mjd = float(word)
    except ValueError:
        mjd = math.nan
    if not 0 <= mjd < 1e6:
        try:
            moment = datetime.fromisoformat(word.strip())
            mjd = mjd_of(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
        except ValueError:
            raise typer.BadParameter(f"{word!r} is neither a date, as in 2026-04-05, nor an MJD") from None
    if not 15_020 <= mjd < 124_593:
        raise typer.BadParameter(f"{word!r} is not a date or an MJD between the years 1900 and 2200")
    return mjd


def _kind(word: str) -> PassKind:
    name = word.lower().replace("-", "_").removesuffix("s")
    if name not in tuple(PassKind):
        raise typer.BadParameter(f"{word!r} is neither {' nor '.join(PassKind)}")
    return PassKind(name)


def listed(words: list[str], choices: type[Choice], option: str) -> list[Choice]:
    """From an option that may be repeated, and hold several choices between commas."""
    names = [name.strip().lower() for word in words for name in word.split(",")]
    if unknown := [name for name in names if name not in tuple(choices)]:
        raise typer.BadParameter(f"{unknown[0]!r} is none of {', '.join(choices)}", param_hint=option)
    return [choices(name) for name in dict.fromkeys(names)]


From = Annotated[
    float | None, typer.Option("--from", parser=_mjd, metavar="DATE|MJD", help="Start of the period, UTC, inclusive.")
]
To = Annotated[
    float | None, typer.Option("--to", parser=_mjd, metavar="DATE|MJD", help="End of the period, UTC, exclusive.")
]
Satellites = Annotated[
    list[str] | None, typer.Option("--satellite", metavar="NAME", help="ILRS name or number. May be repeated.")
]
Stations = Annotated[
    list[int] | None, typer.Option("--station", metavar="PAD", min=0, max=99_999, help="Pad number. May be repeated.")
]
Kind = Annotated[
    PassKind | None,
    typer.Option("--kind", parser=_kind, metavar="normal_point|full_rate", help="The kind of the passes."),
]
Layout = Annotated[
    Path | None,
    typer.Option("--layout", metavar="FILE", help="A layout of SEASAT records in place of the packaged one."),
]
Workers = Annotated[
    int | None, typer.Option("--workers", min=1, max=512, help="Processes; by default up to all cores.")
]
TableFormat = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How tables are printed.")]
Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", readable=False, help="Files or folders.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]


def check_period(start_mjd: float | None, end_mjd: float | None) -> None:
    if start_mjd is not None and end_mjd is not None and end_mjd <= start_mjd:
        raise typer.BadParameter("it must be later than --from, and is exclusive", param_hint="--to")


def make_folder(path: Path) -> None:
    """Before the work, so that none is wasted."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if path.is_file() else error.strerror
        raise SlrarcError(f"the folder {path} cannot be made: {cause}") from None


def archive_of(context: typer.Context) -> "AbstractContextManager[Archive]":
    from ..archive.store.connection import open_archive

    return open_archive(context.obj)
