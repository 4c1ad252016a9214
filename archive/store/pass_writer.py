"""Storing passes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection, any_, select, text
from sqlalchemy.dialects.postgresql import insert

from ...engine.earth.dates import mjd_of_date, utc_of
from ..formats.passes import SHOT, TICKS_PER_S, Pass, PassKind, Records
from ..formats.targets import target
from .bulk import array_bytes, copy_rows
from .tables.holdings import header_record, normal_point, pass_, satellite, shot_chunk, station

CHUNK_SHOTS = 20_000

_DELIVER = text("""
    INSERT INTO store.delivery (member_id, pass_id, line, is_current)
    SELECT :member_id, *, true FROM unnest(CAST(:ids AS bigint[]), CAST(:lines AS bigint[]))
    ON CONFLICT (member_id, pass_id) DO UPDATE SET is_current = true
""")


def add_passes(
    connection: Connection, member_id: int, fidelity: int, passes: Sequence[Pass]
) -> tuple[list[int], list[int]]:
    """As `add_new_passes`, for those of a file."""
    ids, new_ids = add_new_passes(connection, fidelity, passes)
    lines = {pass_id: one.line for pass_id, one in zip(ids, passes, strict=True)}
    connection.execute(_DELIVER, {"member_id": member_id, "ids": list(lines), "lines": list(lines.values())})
    return ids, new_ids


def add_new_passes(connection: Connection, fidelity: int, passes: Sequence[Pass]) -> tuple[list[int], list[int]]:
    """Store those that the archive lacks. Returns the id of each pass, and those of the new ones.

    The caller holds `Lock.PASSES`, and settles which passes count before it commits.
    """
    digests = [one.digest() for one in passes]
    held = select(pass_.c.digest, pass_.c.pass_id).where(pass_.c.digest == any_(digests))  # pyright: ignore
    ids = {row.digest: row.pass_id for row in connection.execute(held)}
    new = {digest: one for digest, one in zip(digests, passes, strict=True) if digest not in ids}
    if new:
        add_names(
            connection,
            {one.satellite_id: one.satellite_name for one in new.values()},
            {one.station: one.station_name for one in new.values()},
        )
        rows = [_row(digest, one) | {"fidelity": fidelity} for digest, one in new.items()]
        added = connection.execute(insert(pass_).returning(pass_.c.digest, pass_.c.pass_id), rows)
        ids |= {row.digest: row.pass_id for row in added}
        _add_contents(connection, {ids[digest]: one for digest, one in new.items()})
    return [ids[digest] for digest in digests], [ids[digest] for digest in new]


def add_names(connection: Connection, satellites: dict[int, str], stations: dict[int, str]) -> None:
    """A name that is known stays."""
    satellites = {number: target(number, name).name for number, name in satellites.items()}
    for table, names in ((satellite, satellites), (station, stations)):
        if not names:
            continue
        key = table.c[0]
        statement = insert(table).values([{key.name: number, "name": name} for number, name in names.items()])
        is_nameless = (table.c.name == "") | (table.c.name == key.cast(table.c.name.type))
        naming = {"name": statement.excluded.name}
        connection.execute(statement.on_conflict_do_update(index_elements=[key], set_=naming, where=is_nameless))


def add_sites(connection: Connection, names: Mapping[int, str]) -> None:
    if names:
        statement = insert(station).values([{"station": pad, "name": "", "site": own} for pad, own in names.items()])
        connection.execute(
            statement.on_conflict_do_update(index_elements=["station"], set_={"site": statement.excluded.site})
        )


def _moment(record: Any) -> datetime:
    microseconds = int(record["epoch_ticks"]) * 10**6 // TICKS_PER_S
    return utc_of(int(record["mjd"])).replace(tzinfo=None) + timedelta(microseconds=min(microseconds, 86_399_999_999))


def _row(digest: bytes, one: Pass) -> dict[str, Any]:
    colours = one.ranges["wavelength_nm"]
    colours = np.nan_to_num(colours[:1] if (colours == colours[0]).all() else np.unique(colours))
    return {
        "digest": digest,
        "satellite_id": one.satellite_id,
        "station": one.station,
        "kind": one.kind.value,
        "formed_from": one.formed_from,
        "release": one.release,
        "start_utc": _moment(one.ranges[0]),
        "end_utc": _moment(one.ranges[-1]),
        "n_points": len(one.ranges),
        "wavelengths_nm": sorted({int(round(colour, -1)) for colour in colours.tolist()}),
        "two_way": one.two_way,
        "troposphere_applied": one.troposphere_applied,
        "centre_of_mass_applied": one.centre_of_mass_applied,
        "system": one.system,
        "occupancy": one.occupancy,
        "precision_m": None if math.isnan(one.precision_m) else one.precision_m,
    }


def _add_contents(connection: Connection, passes: dict[int, Pass]) -> None:
    headers = ((key, seq, record) for key, one in passes.items() for seq, record in enumerate(one.headers))
    copy_rows(connection, header_record, headers)
    points = (
        (key, seq, *(None if math.isnan(value) else value for value in record))
        for key, one in passes.items()
        if one.kind is PassKind.NORMAL_POINT
        for seq, record in enumerate(one.ranges.tolist())
    )
    copy_rows(connection, normal_point, points)
    shots = {key: one.ranges for key, one in passes.items() if one.kind is PassKind.FULL_RATE}
    if shots:
        days = {utc_of(int(ranges["mjd"][end])) for ranges in shots.values() for end in (0, -1)}
        for month in sorted({day.date().replace(day=1) for day in days}):
            _add_partition(connection, month)
        copy_rows(connection, shot_chunk, (row for key, ranges in shots.items() for row in _chunks(key, ranges)))


def _chunks(pass_id: int, ranges: Records) -> Iterator[tuple[Any, ...]]:
    midnights = (np.flatnonzero(np.diff(ranges["mjd"])) + 1).tolist()
    starts = sorted({*range(0, len(ranges), CHUNK_SHOTS), *midnights})
    for start, end in zip(starts, [*starts[1:], len(ranges)], strict=True):
        arrays = []
        for name in (SHOT.names or ())[1:]:
            values = np.ascontiguousarray(ranges[name][start:end])
            bits = values.view(f"i{values.itemsize}")
            is_constant = name != "epoch_ticks" and (bits == bits[0]).all()
            arrays.append(array_bytes(values[:1] if is_constant else values))
        yield pass_id, start, int(ranges["mjd"][start]), *arrays


def _add_partition(connection: Connection, month: date) -> None:
    """Attached after it is made, which unlike making it in place does not hold up readers."""
    name = f"store.shot_chunk_{month:%Y_%m}"
    if connection.scalar(text("SELECT to_regclass(:name)"), {"name": name}) is None:
        following = month + timedelta(days=32)
        first, last = mjd_of_date(month.year, month.month, 1), mjd_of_date(following.year, following.month, 1)
        connection.execute(text(f"CREATE TABLE {name} (LIKE store.shot_chunk INCLUDING ALL)"))
        bounds = f"FOR VALUES FROM ({first}) TO ({last})"
        connection.execute(text(f"ALTER TABLE store.shot_chunk ATTACH PARTITION {name} {bounds}"))
