"""The shots of one pass and colour, and the bins that they fall into."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..errors import SlrarcError

MIN_SHOTS = 8
WIDEST_M = 10.0
"""No laser has scattered by more."""

_BIN_OF_HEIGHT = {550e3: 5.0, 800e3: 15.0, 2000e3: 30.0, 8000e3: 120.0}


class ThinPassError(SlrarcError):
    """The shots give no normal point."""


@dataclass(frozen=True)
class Shots:
    """In the order of time."""

    seconds: Floats
    range_m: Floats
    bin_number: Integers
    """Bins count from 0 h UTC."""
    is_kept: Flags
    """By a person; such a shot is never rejected."""

    def __len__(self) -> int:
        return len(self.seconds)

    def take(self, chosen: Flags | Integers) -> "Shots":
        return Shots(self.seconds[chosen], self.range_m[chosen], self.bin_number[chosen], self.is_kept[chosen])

    @cached_property
    def starts(self) -> Integers:
        """The first shot of each bin that has any."""
        return np.append(0, np.flatnonzero(self.bin_number[1:] != self.bin_number[:-1]) + 1)

    @cached_property
    def sizes(self) -> Integers:
        return np.diff(self.starts, append=len(self))

    def counts(self, chosen: Flags) -> Integers:
        """In each bin."""
        return np.add.reduceat(chosen, self.starts, dtype=np.int64)

    def in_full_bins(self, passed: Flags, least: int) -> Flags:
        """Those that have passed, in bins that have `least` such shots."""
        accepted = passed & np.repeat(self.counts(passed) >= least, self.sizes)
        if not accepted.any():
            raise ThinPassError(f"no bin has {least} good shots")
        return accepted

    def sample(self, most: int) -> Integers:
        """About `most` shots, evenly from each bin, so that a sparse bin keeps all of its own."""
        if len(self) <= most:
            return np.arange(len(self))
        strides = np.ceil(self.sizes * len(self.starts) / most).astype(int)
        return np.concatenate(
            [np.arange(a, a + n, k) for a, n, k in zip(self.starts, self.sizes, strides, strict=True)]
        )

    def check_count(self) -> None:
        if len(self) < MIN_SHOTS or (np.diff(self.seconds[:: max(1, len(self) // 100)]) > 0).sum() < MIN_SHOTS - 1:
            raise ThinPassError(f"it has {len(self)} shots, where {MIN_SHOTS} at different times are the least")


def usual_bin_s(nearest_m: float) -> float:
    """The ILRS's rule by height, for a satellite whose own is not known; the shortest range stands for the height."""
    return next((bin_s for height_m, bin_s in _BIN_OF_HEIGHT.items() if nearest_m < height_m), 300.0)
