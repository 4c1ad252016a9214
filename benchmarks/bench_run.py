"""The commands on eight real weeks: python benchmarks/bench_run.py"""

import os
import statistics
import tempfile
from pathlib import Path

from measure import slrarc
from real_data import MODELS, NETWORK

QUERIES = (["--help"], ["sql", "SELECT count(*) FROM passes"], ["status"], ["passes"], ["qc"], ["solutions"])


def main(folder: Path) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    arguments = "run", MODELS, NETWORK, "--out", folder / "results"
    first = slrarc(folder / "first", *arguments, with_memory=False)
    warm_s = statistics.median(slrarc(folder / str(k), *arguments, with_memory=False).seconds for k in range(3))
    print(f"run in a new archive: {warm_s:.1f} s, {slrarc(folder / 'a', *arguments).megabytes:.0f} MB")
    print(f"the first time, compiling adds {first.seconds - warm_s:.0f} s")
    print(f"run with nothing changed: {slrarc(folder / 'a', *arguments)}")
    for query in QUERIES:
        seconds = statistics.median(slrarc(folder / "a", *query, with_memory=False).seconds for _ in range(5))
        print(f"{query[0]}, starting and stopping the server if it needs one: {seconds:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
