"""Solutions from stored matrices, with reading and storing: python benchmarks/bench_solve.py"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import tracemalloc
from pathlib import Path
from typing import Any

from measure import timed
from real_data import MODELS, NETWORK

from slrarc.archive import api
from slrarc.engine.simulation.campaign import MONTHS_MJD

EVERYTHING = {"estimate": ["eop", "stations"], "intervals": {"range_bias": "pass"}, "constrain": {"range_bias": 0.05}}
FIRST_MJD, YEAR_DAYS = 51_553.0, 364


def solve(archive: api.Archive, label: str, repeats: int, **recipe: Any) -> None:
    seconds, found = timed(lambda: api.solve(archive, "timed", **recipe), repeats)
    tracemalloc.start()
    api.solve(archive, "timed", **recipe)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"{label}: {found.n_passes:,} passes in {seconds:.2f} s and {peak_bytes / 1e6:.0f} MB; "
        f"{1e3 * seconds / found.n_passes:.2f} ms and {peak_bytes / 1e3 / found.n_passes:.1f} kB for a pass"
    )


def main(folder: Path) -> None:
    with api.open_archive(folder / "real") as archive:
        api.ingest(archive, [MODELS, NETWORK])
        week = api.fit(archive).arcs[2]
        solve(archive, "A real week", 9, start_mjd=week.start_mjd, end_mjd=week.end_mjd)
    with api.open_archive(folder / "campaign") as archive:
        api.ingest(archive, [api.simulate(folder / "files", api.Scenario(campaign=True)).folder])
        api.fit(archive, start_mjd=MONTHS_MJD[0], arc_days=5, standards="merit")
        solve(archive, "The campaign, with daily orientation, stations and biases by pass", 3, **EVERYTHING)
    with api.open_archive(folder / "years") as archive:
        years = api.Scenario(start_mjd=FIRST_MJD, end_mjd=FIRST_MJD + 2 * YEAR_DAYS, satellites=["lageos1", "lageos2"])
        api.ingest(archive, [api.simulate(folder / "files", years).folder])
        api.fit(archive)
        for count in (0.25, 0.5, 1, 2):
            solve(archive, f"The same for {count:g} years", 1, end_mjd=FIRST_MJD + count * YEAR_DAYS, **EVERYTHING)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
