"""Finding the satellite's returns where most are noise.

Noise fills the range gate evenly. Against a rough trend, the returns of a short stretch lie on a line. Lines through
pairs of shots are tried, and one is believed if chance would hardly ever put so many shots so close to any of them.
"""

import numpy as np

from ..arrays import Flags, Floats, Integers

_STRETCH, _LEAST_STRETCH = 400, 24
_PAIRS = 500
"""With one return in ten, five of these join two returns."""
_MOST_STRETCHES = 48
_LOG_CHANCE = -7.0
_LONELY = 6.0


def stretches(starts: Integers, sizes: Integers) -> list[slice]:
    """Runs of shots: one from the middle of each bin, or from a few sparse bins together."""
    found, first = [], None
    for start, size in zip(starts.tolist(), sizes.tolist(), strict=True):
        first = start if first is None else first
        if start + size - first >= _STRETCH // 4 or start == starts[-1]:
            margin = max(0, (start + size - first - _STRETCH) // 2)
            found.append(slice(first + margin, start + size - margin))
            first = None
    return found[:: len(found) // _MOST_STRETCHES + 1]


def on_a_line(seconds: Floats, residuals_m: Floats) -> Integers:
    """The shots of one stretch that lie on a line; none if chance explains the best."""
    count = len(seconds)
    low, high = np.percentile(residuals_m, (25, 75))
    if count < _LEAST_STRETCH or high <= low:
        return np.zeros(0, int)
    random = np.random.default_rng(0)  # The same shots must give the same normal points.
    first = random.integers(count // 2, size=_PAIRS)
    second = np.minimum(first + random.integers(count // 4, count - first), count - 1)
    times = seconds - seconds[0]
    slopes = (residuals_m[second] - residuals_m[first]) / np.maximum(times[second] - times[first], 1e-9)
    offsets = residuals_m[first] - slopes * times[first]
    distances = np.abs(residuals_m - offsets[:, None] - slopes[:, None] * times).astype(np.float32)
    nearest = np.sort(distances, axis=1)[:, 3 : count // 2 + 3].min(axis=0)

    # Chernoff's bound on the chance that so many of the other shots lie so close.
    others = np.arange(2, len(nearest) + 2)
    share = others / (count - 2)
    expected = np.clip(np.maximum(nearest, 1e-3) / (high - low), 1e-12, 0.99)
    surprise = share * np.log(share / expected) + (1 - share) * np.log((1 - share) / (1 - expected))
    log_chance = np.log(_PAIRS * count / 10) - (count - 2) * np.where(share > 2 * expected, surprise, 0.0)
    best = int(log_chance.argmin())
    if log_chance[best] > _LOG_CHANCE:
        return np.zeros(0, int)
    line = (distances <= nearest[best]).sum(axis=1).argmax()
    return np.flatnonzero(distances[line] <= nearest[best])


def in_company(seconds: Floats) -> Flags:
    """Noise that happens to lie on the track where there are no returns stands alone, and would bend the trend."""
    if len(seconds) < _LEAST_STRETCH:
        return np.ones(len(seconds), bool)
    spans_s = np.pad(seconds[3:] - seconds[:-3], 3, constant_values=np.inf)
    closest_s = np.min([spans_s[k : k + len(seconds)] for k in range(4)], axis=0)
    return closest_s <= max(_LONELY * np.percentile(closest_s[:: len(seconds) // 1000 + 1], 85), 1.0)
