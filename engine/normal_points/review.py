"""Which passes a person should look at. Sparse, uneven ones lose good shots (report, section 3.3.5)."""

import numpy as np

from ..arrays import Flags, Floats
from .shots import Shots

_FEW_SHOTS = 20
_UNCHECKED_LEVERAGE = 0.9
_UNUSED_SHARE = 0.05
_LONELY = 10.0
"""A shot is lonely if its neighbours are this many times further off than is usual in the pass."""


def doubts(shots: Shots, passed: Flags, accepted: Flags, leverage: Floats, has_noise: bool) -> list[str]:
    """`passed` are the shots that passed the tests; `accepted` those in normal points, and `leverage` theirs."""
    found = []
    if (count := int(passed.sum())) < _FEW_SHOTS:
        found.append(f"only {count} shots carry the trend")
    if unchecked := int((leverage > _UNCHECKED_LEVERAGE).sum()):
        found.append(f"shots that stand so alone that no other checks them: {unchecked}")
    if (unused := count - int(accepted.sum())) > _UNUSED_SHARE * count:
        found.append(f"good shots in bins too thin for a point: {unused}")
    if not has_noise:
        if lost := int((2 * shots.counts(passed) < shots.sizes).sum()):
            found.append(f"bins that have lost most of their shots: {lost}")
        rows, seconds = np.flatnonzero(~passed), shots.seconds
        before = seconds[np.maximum(rows - 2, 0)]
        after = seconds[np.minimum(rows + 2, len(shots) - 1)]
        apart_s = np.minimum(
            *(np.where(own == 0, np.inf, own) for own in (seconds[rows] - before, after - seconds[rows]))
        )
        if lonely := int((apart_s > 2 * _LONELY * max(np.median(np.diff(seconds[:5000])), 1.0)).sum()):
            found.append(f"rejected shots that have few neighbours, and may be good: {lonely}")
    return found
