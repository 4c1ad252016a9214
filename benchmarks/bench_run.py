"""The whole command on eight real weeks, in a new archive: python benchmarks/bench_run.py"""

import os
import tempfile
from pathlib import Path

from measure import slrarc
from real_data import MODELS, NETWORK


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        arguments = "run", MODELS, NETWORK, "--out", folder / "results"
        first, warm, again = (slrarc(folder / archive, *arguments) for archive in ("a", "b", "b"))
        print(f"run, compiling: {first}\nrun, compiled: {warm}\nrun, with nothing changed: {again}")
        print(f"compiling takes {first.seconds - warm.seconds:.0f} s")
        print(f"sql: {slrarc(folder / 'b', 'sql', 'SELECT count(*) FROM passes').seconds:.2f} s")


if __name__ == "__main__":
    main()
