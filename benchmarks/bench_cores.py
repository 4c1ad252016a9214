"""Three simulated years of arcs on one core and on two: python benchmarks/bench_cores.py"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import slrarc

from slrarc.archive import api

FIRST_MJD = 51_553.0


def main(folder: Path) -> None:
    years = api.Scenario(start_mjd=FIRST_MJD, end_mjd=FIRST_MJD + 3 * 364, satellites=["lageos1", "lageos2"])
    slrarc(folder / "ingested", "ingest", api.simulate(folder / "files", years).folder)
    cores, times_s = sorted(os.sched_getaffinity(0)), {1: [], 2: []}
    for count in (1, 2, 2, 1):  # In this order, a drift of the machine's speed cancels.
        subprocess.run(["cp", "-a", folder / "ingested", archive := folder / "archive"], check=True)  # With its owner.
        os.sched_setaffinity(0, cores[:count])  # The database shares them.
        times_s[count].append(slrarc(archive, "fit", with_memory=False).seconds)
        shutil.rmtree(archive)
    one_s, two_s = (sum(own) / 2 for own in times_s.values())
    print(f"312 arcs: {one_s:.1f} s on one core, {two_s:.1f} s on two; ratio {one_s / two_s:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
