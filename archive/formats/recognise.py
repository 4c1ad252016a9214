"""The list of formats, and which of them a file is in, by its content."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

from ...engine.earth.gravity_models import GravityField, OceanTides
from ...engine.ranging.station_models import StationModel
from . import blq, crd, fes, icgem, iers_series, sinex
from .compression import unpacked
from .iers_series import DailyValues
from .passes import Pass
from .text import FormatError, lines

Model = GravityField | OceanTides | StationModel | DailyValues

_HEAD_LINES = 500


@dataclass(frozen=True)
class ObservationFormat:
    name: str
    signature: re.Pattern[str]
    read: Callable[[Iterable[str]], Iterator[Pass | FormatError]]


@dataclass(frozen=True)
class ModelFormat:
    name: str
    signature: re.Pattern[str]
    read: Callable[[Iterable[str]], Model]


FORMATS = {
    entry.name: entry
    for entry in (
        ObservationFormat("CRD", crd.SIGNATURE, crd.read),
        ModelFormat("SINEX", sinex.SIGNATURE, sinex.read),
        ModelFormat("ICGEM", icgem.SIGNATURE, icgem.read),
        ModelFormat("FES", fes.SIGNATURE, fes.read),
        ModelFormat("BLQ", blq.SIGNATURE, blq.read),
        ModelFormat("C04", iers_series.C04_SIGNATURE, iers_series.read_c04),
        ModelFormat("finals", iers_series.FINALS_SIGNATURE, iers_series.read_finals),
    )
}


def recognise(file: IO[bytes]) -> tuple[ObservationFormat | ModelFormat, Iterator[str]]:
    """The file's format, and its lines."""
    rest = lines(unpacked(file))
    head = list(islice(rest, _HEAD_LINES))
    text = "\n".join(line[:200] for line in head)
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise FormatError("this is a web page, not data: the download failed")
    for entry in FORMATS.values():
        if entry.signature.search(text):
            return entry, chain(head, rest)
    if not text.strip():
        raise FormatError("the file is empty")
    raise FormatError(f"its first {_HEAD_LINES} lines match none of the formats {', '.join(FORMATS)}")
