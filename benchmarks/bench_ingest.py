"""Full-rate ingest from end to end, beside Orekit's CRD parser; size and queries: python benchmarks/bench_ingest.py"""

import sys
import tempfile
import time
from pathlib import Path

from made_shots import FIRST_MJD, STATIONS, made_passes, write_crd, write_tape
from measure import size_bytes, slrarc

from slrarc.archive.store.connection import open_archive
from slrarc.archive.store.queries import query

SHOTS = int(sys.argv[1]) if sys.argv[1:] else 20_000_000
SHOTS_PER_PASS = 20_000
OREKIT_SHOTS = 500_000


def orekit_shots_per_s(path: Path) -> float:
    from orekit_peer import orekit

    for _ in range(2):  # The second time it is warm.
        began = time.perf_counter()
        orekit().files.ilrs.CRDParser().parse(orekit().data.DataSource(str(path)))
    return OREKIT_SHOTS / (time.perf_counter() - began)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rates = {}
        for label, write, per_pass in (
            ("CRD", write_crd, SHOTS_PER_PASS),
            ("CRD, a million shots to a pass", write_crd, 1_000_000),
            ("SEASAT", write_tape, SHOTS_PER_PASS),
        ):
            path = write(folder / "data", made_passes(SHOTS, per_pass))
            archive = folder / f"archive{len(rates)}"
            cost = slrarc(archive, "ingest", path)
            rates[label] = SHOTS / cost.seconds
            share = size_bytes(archive) / path.stat().st_size
            print(
                f"{label}: {SHOTS:,} shots in {cost}; {rates[label]:,.0f} a second; the archive has {share:.1%} of "
                "its size"
            )
        statement = f"""
            SELECT count(*), max(second_of_day), avg(time_of_flight_s), avg(pressure_hpa) FROM full_rate
            WHERE station = {STATIONS[3]} AND mjd = {FIRST_MJD + 1}
        """
        with open_archive(archive) as opened:
            for _ in range(2):
                began = time.perf_counter()
                with query(opened, statement) as result:
                    print(f"one station's day, {next(result.rows)[0]:,} shots: {time.perf_counter() - began:.3f} s")
        theirs = orekit_shots_per_s(write_crd(folder / "data", made_passes(OREKIT_SHOTS, SHOTS_PER_PASS)))
        print(
            f"Orekit parses {theirs:,.0f} CRD shots a second; slrarc stores them {rates['CRD'] / theirs:.1f} times as "
            "fast"
        )


if __name__ == "__main__":
    main()
