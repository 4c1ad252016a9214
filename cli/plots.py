"""Plots of results."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..engine.adjustment.orientation_group import OrientationEstimate
from ..engine.earth.dates import utc_of
from ..engine.earth.orientation_series import Orientation

_QUANTITIES = {"xp_mas": ("Pole x", "mas"), "yp_mas": ("Pole y", "mas"), "lod_ms": ("Length of day", "ms")}


def save_orientation_plot(
    path: Path, title: str, estimates: Sequence[OrientationEstimate], truth: Orientation | None = None
) -> None:
    """Total values on the left; on the right their differences from the a priori ones, with standard deviations."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    figure.suptitle(title, parse_math=False)
    times = np.array([np.datetime64(utc_of(own.mjd).replace(tzinfo=None)) for own in estimates])
    axes = figure.subplots(3, 2, sharex=True)
    for (name, (label, unit)), (total, difference) in zip(_QUANTITIES.items(), axes, strict=True):
        columns = name, f"apriori_{name}", name.replace("_", "_sigma_")
        values, apriori, sigmas = np.array([[getattr(own, column) for column in columns] for own in estimates]).T
        total.plot(times, values, "o", markersize=3)
        total.set_ylabel(f"{label} ({unit})")
        difference.axhline(0, color="0.6", linewidth=0.8)
        if truth is not None:
            difference.plot(times, getattr(truth, name) - apriori, color="C1", label="true")
        difference.errorbar(times, values - apriori, sigmas, fmt="o", markersize=3, linewidth=1, label="estimated")
        difference.set_ylabel(unit)
    for own in axes.flat:
        own.grid(alpha=0.25)
        own.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=8))
        own.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes[0, 0].set_title("Estimated", fontsize="medium")
    axes[0, 1].set_title("Minus the a priori series", fontsize="medium")
    if truth is not None:
        axes[0, 1].legend()
    figure.savefig(path, dpi=110)
