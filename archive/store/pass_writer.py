"""Storing passes."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection, any_, select, text
from sqlalchemy.dialects.postgresql import insert

from ...engine.earth.dates import mjd_of_date, utc_of
from ..formats.passes import SHOT, TICKS_PER_S, Pass, PassKind, Records
from ..formats.targets import target_name
from .bulk import array_bytes, copy_rows
from .tables.holdings import delivery, header_record, normal_point, pass_, satellite, shot_chunk, station

CHUNK_SHOTS = 20_000

# A pass gives way to the best one that shares its time and a colour: the highest release, then the fullest, then
# the latest. Only passes near the changed ones are looked at; none lasts two days.
_SUPERSEDE = text("""
    UPDATE store.pass AS own SET superseded_by = best.pass_id
    FROM (
        SELECT DISTINCT near.pass_id FROM store.pass AS changed JOIN store.pass AS near USING (station, satellite_id)
        WHERE changed.pass_id = ANY(:changed) AND near.end_utc >= changed.start_utc
            AND near.start_utc BETWEEN changed.start_utc - interval '2 days' AND changed.end_utc
    ) AS affected
    JOIN store.pass AS old USING (pass_id)
    LEFT JOIN LATERAL (
        SELECT other.pass_id FROM store.pass AS other
        WHERE (other.station, other.satellite_id, other.kind, other.origin)
                = (old.station, old.satellite_id, old.kind, old.origin)
            AND other.start_utc BETWEEN old.start_utc - interval '2 days' AND old.end_utc
            AND other.end_utc >= old.start_utc AND other.wavelengths_nm && old.wavelengths_nm
            AND (other.release, other.n_points, other.pass_id) > (old.release, old.n_points, old.pass_id)
        ORDER BY other.release DESC, other.n_points DESC, other.pass_id DESC LIMIT 1
    ) AS best ON true
    WHERE own.pass_id = old.pass_id AND own.superseded_by IS DISTINCT FROM best.pass_id
""")


def add_passes(connection: Connection, member_id: int, passes: Sequence[Pass]) -> int:
    """Store those that the archive lacks, and return their number. The caller holds `Lock.PASSES`."""
    by_digest = {one.digest(): one for one in reversed(passes)}
    held = select(pass_.c.digest, pass_.c.pass_id).where(pass_.c.digest == any_(list(by_digest)))  # pyright: ignore
    ids: dict[bytes, int] = dict(connection.execute(held).all())  # pyright: ignore
    new = {digest: one for digest, one in reversed(by_digest.items()) if digest not in ids}
    if new:
        _add_names(connection, list(new.values()))
        rows = [_row(digest, one) for digest, one in new.items()]
        ids |= dict(connection.execute(insert(pass_).returning(pass_.c.digest, pass_.c.pass_id), rows).all())  # pyright: ignore
        _add_contents(connection, {ids[digest]: one for digest, one in new.items()})
        connection.execute(_SUPERSEDE, {"changed": [ids[digest] for digest in new]})
    deliveries = [{"member_id": member_id, "pass_id": pass_id} for pass_id in ids.values()]
    connection.execute(insert(delivery).on_conflict_do_nothing(), deliveries)
    return len(new)


def _add_names(connection: Connection, passes: Sequence[Pass]) -> None:
    satellites = {one.satellite_id: target_name(one.satellite_id, one.satellite_name) for one in passes}
    stations = {one.station: one.station_name for one in passes}
    for table, names in ((satellite, satellites), (station, stations)):
        key = table.c[0]
        statement = insert(table).values([{key.name: number, "name": name} for number, name in names.items()])
        is_nameless = (table.c.name == "") | (table.c.name == key.cast(table.c.name.type))
        naming = {"name": statement.excluded.name}
        connection.execute(statement.on_conflict_do_update(index_elements=[key], set_=naming, where=is_nameless))


def _moment(record: Any) -> datetime:
    microseconds = int(record["epoch_ticks"]) * 10**6 // TICKS_PER_S
    return utc_of(int(record["mjd"])).replace(tzinfo=None) + timedelta(microseconds=min(microseconds, 86_399_999_999))


def _row(digest: bytes, one: Pass) -> dict[str, Any]:
    colours = np.nan_to_num(np.unique(one.ranges["wavelength_nm"]))
    return {
        "digest": digest,
        "satellite_id": one.satellite_id,
        "station": one.station,
        "kind": one.kind.value,
        "release": one.release,
        "start_utc": _moment(one.ranges[0]),
        "end_utc": _moment(one.ranges[-1]),
        "n_points": len(one.ranges),
        "wavelengths_nm": sorted({int(round(colour, -1)) for colour in colours.tolist()}),
        "two_way": one.two_way,
        "troposphere_applied": one.troposphere_applied,
        "centre_of_mass_applied": one.centre_of_mass_applied,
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
