"""slrarc demo"""

import math
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ...engine.earth.dates import iso_date
from .. import terminal
from ..options import Out, make_folder
from ..tables import Table

if TYPE_CHECKING:
    from ...archive.jobs.demo import DemoResult


def demo(out: Out = Path("slrarc-demo")) -> None:
    """The whole chain on simulated ranges, with the recovered values beside the true ones.

    It has an archive of its own, in the folder of the results.

    Example: slrarc demo --out slrarc-demo
    """
    from ...archive.jobs import demo as job
    from .. import run_output

    make_folder(out)
    print(
        f"All data here are simulated: {job.WEEKS} weeks of LAGEOS ranges from the stations of 1984, with "
        f"{1e3 * job.NOISE_M:g} mm of noise.\nThe a priori values are wrong by up to {job.POLE_ERROR_MAS:g} mas in the "
        f"pole and {job.LOD_ERROR_MS:g} ms in the length of day, and by {1e3 * job.STATION_ERROR_M:g} mm in each "
        "station coordinate.",
        flush=True,
    )
    with terminal.progress() as progress:
        result = job.demo(out, progress=progress)
    is_whole = run_output.tell(result.run)
    written = run_output.save(result.run, out, "Pole and length of day from simulated ranges", result.true_orientation)
    lines = run_output.summary(result.run) + [("written", str(path)) for path in written]
    for table in (_orientation_table(result), _station_table(result), Table(("result", "summary"), lines)):
        print()
        table.show()
    print(f'\nTry: slrarc --archive {shlex.quote(str(out / "archive"))} sql "SELECT * FROM arcs"')
    raise typer.Exit(0 if is_whole else 1)


def _orientation_table(result: "DemoResult") -> Table:
    quantities = {"xp_mas": 2, "yp_mas": 2, "lod_ms": 3}
    estimates = result.run.orientation.orientation if result.run.orientation else []
    columns: dict[str, list[float]] = {}
    for name in quantities:
        columns[name] = [getattr(own, name) for own in estimates]
        columns[f"true_{name}"] = getattr(result.true_orientation, name).tolist()
    rows = zip((iso_date(own.mjd) for own in estimates), *columns.values(), strict=True)
    return Table(["utc", *columns], rows, {name: quantities[name.removeprefix("true_")] for name in columns})


def _station_table(result: "DemoResult") -> Table:
    rows = []
    for own in result.run.stations.stations if result.run.stations else []:
        truth_m = result.true_positions_m[own.station]
        before_m = math.dist((own.apriori_x_m, own.apriori_y_m, own.apriori_z_m), truth_m)
        after_m = math.dist((own.x_m, own.y_m, own.z_m), truth_m)
        rows.append((own.station, own.n_passes, 1e3 * before_m, 1e3 * after_m))
    distances = "apriori_from_true_mm", "recovered_from_true_mm"
    return Table(("station", "n_passes", *distances), rows, dict.fromkeys(distances, 1))
