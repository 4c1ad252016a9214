"""Writing CRD, version 2."""

import math
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

import numpy as np

from ...engine.earth.dates import utc_of
from .columns import seconds_text
from .passes import STATISTICS, TICKS_PER_S, WEATHER, Pass, PassKind


def write(passes: Iterable[Pass]) -> Iterator[str]:
    """The lines of a file."""
    for one in passes:
        yield from _block(one)
    yield "H9"


def _number(value: float) -> str:
    return "na" if math.isnan(value) else np.format_float_positional(value, trim="-")


def _moment(record: Any, later_s: int = 0) -> str:
    time = utc_of(int(record["mjd"])) + timedelta(seconds=int(record["epoch_ticks"]) // TICKS_PER_S + later_s)
    return f"{time:%Y %m %d %H %M %S}"


def _block(one: Pass) -> Iterator[str]:
    ranges, is_normal = one.ranges, one.kind is PassKind.NORMAL_POINT
    start, end = _moment(ranges[0]), _moment(ranges[-1], 1)
    flags = f"{one.troposphere_applied:d} {one.centre_of_mass_applied:d} 0 1 0 {2 if one.two_way else 1} 0"
    yield f"H1 CRD 2 {end[:13]}"
    yield f"H2 {'_'.join(one.station_name.split()) or 'na'} {one.station} 1 1 7 na"
    yield f"H3 {'_'.join(one.satellite_name.split()) or 'na'} {one.satellite_id:07d} na na 0 1 1"
    yield f"H4 {is_normal:d} {start} {end} {one.release} {flags}"
    colours = {colour: f"c{number}" for number, colour in enumerate(np.unique(ranges["wavelength_nm"]).tolist(), 1)}
    yield from (f"C0 0 {colour:.3f} {name}" for colour, name in colours.items())
    for record in ranges:
        epoch = seconds_text(int(record["epoch_ticks"]))
        start = f"{epoch} {seconds_text(int(record['flight_ticks']))} {colours[record['wavelength_nm']]}"
        yield f"20 {epoch} {' '.join(_number(record[name]) for name in WEATHER)} 0"
        if is_normal:
            yield f"11 {start} {record['epoch_event']} {' '.join(_number(record[name]) for name in STATISTICS)} na 0 na"
        else:
            yield f"10 {start} {record['epoch_event']} {record['filter_flag']} 0 0 na na"
    yield "H8"
