"""One week's fit by slrarc and by Orekit, both warm, side by side: python benchmarks/bench_fit.py"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import statistics
import time

import numpy as np
from orekit_fit import fit_with_orekit, measurements
from real_data import CORE, NETWORK, current_models, weeks

from slrarc.engine.adjustment.arc_fit import fit_arc
from slrarc.engine.adjustment.fit_result import Start
from slrarc.engine.arrays import rms
from slrarc.engine.standards import IERS_2010


def main() -> None:
    models, week = current_models(), list(weeks(NETWORK, "lageos1"))[1]
    inputs = models.for_arc(*week)
    fit = fit_arc(inputs, IERS_2010)
    is_core = np.isin(inputs.observations.station, CORE)[fit.edit.used]
    ours_s = {}
    for label, start in (("cold", None), ("from a state", Start(inputs.start_mjd, fit.matrices.values[:6]))):
        times_s = []
        for _ in range(15):
            began = time.perf_counter()
            fit_arc(models.for_arc(*week), IERS_2010, start)
            times_s.append(time.perf_counter() - began)
        ours_s[label] = statistics.median(times_s)
        core_mm = 1e3 * rms(fit.residual_m[fit.edit.used][is_core])
        print(f"slrarc, {label}: {ours_s[label]:.3f} s with set-up and editing; core RMS {core_mm:.2f} mm")

    ranges = measurements(inputs, fit)
    fit_with_orekit(inputs, fit, ranges, 1.0)  # Warms the virtual machine.
    for tolerance_m in (1.0,):
        began = time.perf_counter()
        residuals_m, evaluations = fit_with_orekit(inputs, fit, ranges, tolerance_m)
        seconds = time.perf_counter() - began
        ratios = ", ".join(f"{seconds / own:.0f} times slrarc {label}" for label, own in ours_s.items())
        print(
            f"Orekit, tolerance {tolerance_m:g} m: {seconds:.1f} s for {evaluations} evaluations; "
            f"core RMS {1e3 * rms(residuals_m[is_core]):.2f} mm; {ratios}"
        )


if __name__ == "__main__":
    main()
