"""What the report's plots share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ...engine.arrays import Floats

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c510a", "#666666")
"""Okabe and Ito's, which colour-blind readers can tell apart, and three more."""
STYLE: Any = {
    "font.size": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.formatter.useoffset": False,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "text.parse_math": False,
}
WIDTH_IN = 9.0
_MJD_OF_1970 = 40_587.0


def figure(
    height_in: float,
    rows: int = 1,
    columns: int = 1,
    margins_in: tuple[float, ...] = (0.8, 0.15, 0.55, 0.35),
    **options: Any,
) -> tuple[Figure, Any]:
    """Margins are left, right, bottom and top. They are given, since finding them doubles the time of drawing."""
    own = Figure(figsize=(WIDTH_IN, height_in))
    left, right, bottom, top = margins_in
    own.subplots_adjust(left / WIDTH_IN, bottom / height_in, 1 - right / WIDTH_IN, 1 - top / height_in, 0.25, 0.12)
    return own, own.subplots(rows, columns, **options)


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def times(mjd: Floats | Iterable[float]) -> Floats:
    """As Matplotlib counts dates."""
    return np.asarray(mjd, dtype=float) - _MJD_OF_1970


def with_dates(axes: Any, most: int = 8) -> None:
    axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=min(3, most - 2), maxticks=most))
    formatter: Any = ConciseDateFormatter(locator)
    formatter.formats[2] = formatter.zero_formats[2] = "%b %d"  # By default, the last tick's month names them all.
    formatter.offset_formats[2] = "%Y"
    axes.xaxis.set_major_formatter(formatter)


def mark_off_scale(axes: Any) -> None:
    """Triangles on the edges stand for the points with error bars that lie beyond them."""
    low, high = axes.get_ylim()
    for line in [own.lines[0] for own in axes.containers]:
        x, y = line.get_xydata().T
        for is_beyond, edge, marker in ((y < low, low, "v"), (y > high, high, "^")):
            if count := int(is_beyond.sum()):
                axes.plot(x[is_beyond], [edge] * count, marker, color=line.get_color(), fillstyle="none", clip_on=False)


def legend_above(axes: Any, **options: Any) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 0.98), ncols=6, borderaxespad=0, **options)
