"""Simulated years of both LAGEOS through the commands, and one day more: python benchmarks/bench_scale.py [YEARS]"""

import sys
import tempfile
from pathlib import Path

from measure import size_bytes, slrarc

from slrarc.archive import api

FIRST_MJD, YEAR_DAYS = 51_553.0, 364
BOTH = ["lageos1", "lageos2"]
PASSES_PER_DAY = 0.75
"""At 30 stations this is the yield of 2026."""


def measure(folder: Path, years: float) -> None:
    archive = folder / f"archive-{years}"
    end_mjd = FIRST_MJD + round(years * YEAR_DAYS)
    made = api.simulate(folder / "files", api.Scenario(False, FIRST_MJD, end_mjd, BOTH, passes_per_day=PASSES_PER_DAY))
    print(f"{years:g} years, {made.n_passes:,} passes, {made.n_ranges:,} normal points")
    held_back = _last_day(made.folder / "observations", folder / "day")
    for arguments in (["ingest", made.folder], ["fit"], ["solve", "all", "--estimate", "eop,stations"]):
        cost = slrarc(archive, *arguments)
        print(f"  {arguments[0]}: {cost}; {1e3 * cost.seconds / made.n_passes:.2f} ms for a pass")
    size = size_bytes(archive)
    print(f"  archive: {size / 1e6:,.0f} MB; {size / 1e3 / made.n_passes:.1f} kB for a pass")
    before = _arc_ids(archive)
    costs = slrarc(archive, "ingest", held_back), slrarc(archive, "fit")
    after = _arc_ids(archive)
    print(f"  a day more: ingest {costs[0]}; fit {costs[1]}; {len(after - before)} of {len(after):,} arcs were fitted")


def _arc_ids(archive: Path) -> set[int]:
    with api.open_archive(archive) as opened:
        return set(api.sql(opened, "SELECT arc_id FROM arcs")["arc_id"].tolist())


def _last_day(observations: Path, folder: Path) -> Path:
    """Move the passes that start on each satellite's last day to files of their own."""
    folder.mkdir(exist_ok=True)
    for satellite, path in {own.name.partition("_")[0]: own for own in sorted(observations.iterdir())}.items():
        passes = [f"H1{own}" for own in f"\n{path.read_text().removesuffix('H9' + chr(10))}".split("\nH1")[1:]]
        days = [own.partition("\nH4")[2].split()[1:4] for own in passes]
        for target, is_last in ((path, False), (folder / satellite, True)):
            kept = [own.rstrip() for own, day in zip(passes, days, strict=True) if (day == days[-1]) == is_last]
            target.write_text("\n".join([*kept, "H9\n"]))
    return folder


if __name__ == "__main__":
    most = float(sys.argv[1]) if sys.argv[1:] else 10.0
    for share in (0.1, 0.3, 1.0):
        with tempfile.TemporaryDirectory() as name:
            measure(Path(name), share * most)
