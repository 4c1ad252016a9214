"""A simulated pass of single shots, from plain geometry and independent of the engine's models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slrarc.engine.arrays import Floats
from slrarc.engine.normal_points.shots import Shots

_GM, _RADIUS_M, _SPIN_RAD_S = 3.986e14, 6.371e6, 7.292e-5


@dataclass(frozen=True)
class MadePass:
    shots: Shots
    truth_m: Callable[[Floats], Floats]
    middles_s: Floats


def made_pass(
    seed: int,
    rate_hz: float,
    *,
    is_low: bool = False,
    noise_share: float = 0.0,
    sigma_m: float = 0.01,
    gate_m: float = 150.0,
    gaps: tuple[tuple[float, float], ...] = (),
    clouds: tuple[tuple[float, float], ...] = (),
) -> MadePass:
    """LAGEOS for 40 minutes, or a low satellite for 7. Nothing comes in the `gaps`, and only noise under `clouds`; both
    are shares of the pass. The gate is off the satellite by a changing amount."""
    random = np.random.default_rng(seed)
    radius_m, span_s, bin_s, eccentricity = (7.2e6, 420.0, 30.0, 0.002) if is_low else (12.27e6, 2400.0, 120.0, 0.004)
    motion = np.sqrt(_GM / radius_m**3)
    tilt = random.uniform(0.02, 0.1 if is_low else 0.4)
    phase = random.uniform(0, 6)
    start_s = random.uniform(1000, 80_000)

    def truth_m(seconds: Floats) -> Floats:
        since_s = seconds - start_s - span_s / 2
        angle = motion * since_s + 2 * eccentricity * (np.sin(motion * since_s + phase) - np.sin(phase))
        own_m = radius_m * (1 - eccentricity * np.cos(motion * since_s + phase)) + 900 * np.cos(2 * angle + phase)
        own_m += (2.0 if is_low else 0.02) * np.sin(12 * angle + phase)  # The field's shorter waves.
        turn = tilt + 0.7 * _SPIN_RAD_S * since_s
        cosine = np.cos(angle) * np.cos(turn)
        range_m = np.sqrt(own_m**2 + _RADIUS_M**2 - 2 * own_m * _RADIUS_M * cosine)
        return range_m + 2.4 * range_m / (own_m * cosine - _RADIUS_M)

    def outside(spans: tuple[tuple[float, float], ...]) -> np.ndarray:
        return ~np.any([(shares >= a) & (shares < b) for a, b in (*spans, (2, 2))], axis=0)

    shares = (np.arange(round(rate_hz * span_s)) + random.uniform(0, 1, round(rate_hz * span_s))) / round(
        rate_hz * span_s
    )
    is_noise = random.random(len(shares)) < noise_share
    noise_m = gate_m * (random.uniform(-1, 1, len(shares)) + 0.3 * np.sin(3 * shares + phase))
    seconds = start_s + span_s * shares
    range_m = truth_m(seconds) + np.where(is_noise, noise_m, random.normal(0, sigma_m, len(shares)))
    comes = outside(gaps) & (is_noise | outside(clouds))
    shots = Shots(seconds[comes], range_m[comes], (seconds[comes] // bin_s).astype(int), np.zeros(comes.sum(), bool))
    return MadePass(shots, truth_m, (shots.bin_number[shots.starts] + 0.5) * bin_s)
