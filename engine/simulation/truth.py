"""An Earth that differs from the a priori one by known amounts."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, directions
from ..ranging.station_models import StationModel


def wandering_orientation(rows: Floats, pole_mas: float, lod_ms: float, random: np.random.Generator) -> Floats:
    """Daily rows as `Models` takes them, with slow waves of these amplitudes added to pole and length of day."""
    periods_days = np.array([23.0, 31.0, 19.0])
    waves = np.sin(2 * np.pi * (rows[:, :1] / periods_days + random.random(3)))
    changed = rows.copy()
    changed[:, 1:4] += waves * [pole_mas, pole_mas, 1e-3 * lod_ms * periods_days[2] / (2 * np.pi)]
    return changed


def displaced_stations(model: StationModel, sigma_m: float, random: np.random.Generator) -> StationModel:
    """Each coordinate moved at random, but the network as a whole not turned."""
    positions_m = np.array([position.position_itrs_m for position in model.positions])
    turning = np.cross(np.eye(3), directions(positions_m)[:, None]).transpose(0, 2, 1).reshape(-1, 3)
    moves_m = random.normal(0.0, sigma_m, positions_m.size)
    moved_m = positions_m + (moves_m - turning @ np.linalg.lstsq(turning, moves_m)[0]).reshape(-1, 3)
    pairs = zip(model.positions, moved_m.tolist(), strict=True)
    return replace(model, positions=[replace(old, position_itrs_m=tuple(new)) for old, new in pairs])
