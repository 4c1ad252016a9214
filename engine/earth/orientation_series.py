"""Daily Earth orientation, as the IERS publishes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Floats
from ..constants import DAY_S
from .tidal_orientation import zonal_tides_ms
from .timescales import TT_MINUS_TAI_S, tai_minus_utc_s


@dataclass(frozen=True)
class Orientation:
    """Earth orientation at some epochs, without sub-daily terms."""

    xp_mas: Floats
    yp_mas: Floats
    ut1_minus_tai_ms: Floats
    xp_rate_mas_day: Floats
    yp_rate_mas_day: Floats
    lod_ms: Floats
    dx_mas: Floats
    dy_mas: Floats


@dataclass(frozen=True)
class OrientationSeries:
    """Values at 0 h UTC of consecutive days."""

    mjd: Floats
    xp_mas: Floats
    yp_mas: Floats
    ut1_minus_utc_s: Floats
    dx_mas: Floats
    dy_mas: Floats

    def at(self, mjd: Floats, zonal_tides: Callable[[Floats], Floats] = zonal_tides_ms) -> Orientation:
        """Interpolate linearly, UT1 without its zonal tides.

        A solution corrects the series by straight lines between midnights. Interpolating in the same way lets
        that correction take out any error of the daily values, so that nothing of them stays in the result.
        """
        before = np.clip(np.searchsorted(self.mjd, mjd, side="right") - 1, 0, len(self.mjd) - 2)
        if len(self.mjd) > 1000 + 2 * len(mjd):  # Only the days that are needed.
            days = np.unique([before, before + 1]) if len(mjd) else np.arange(2)
            return OrientationSeries(*(column[days] for column in vars(self).values())).at(mjd, zonal_tides)

        def line(values: Floats) -> tuple[Floats, Floats]:
            rate = np.diff(values)[before] / np.diff(self.mjd)[before]
            return values[before] + rate * (mjd - self.mjd[before]), rate

        def tides_ms(utc_mjd: Floats) -> Floats:
            return zonal_tides(utc_mjd + (tai_minus_utc_s(utc_mjd) + TT_MINUS_TAI_S) / DAY_S).T

        ut1_ms, ut1_rate = line(1e3 * (self.ut1_minus_utc_s - tai_minus_utc_s(self.mjd)) - tides_ms(self.mjd)[0])
        tidal_ut1_ms, tidal_lod_ms = tides_ms(mjd)
        (xp, xp_rate), (yp, yp_rate) = line(self.xp_mas), line(self.yp_mas)
        dx, dy = line(self.dx_mas)[0], line(self.dy_mas)[0]
        return Orientation(xp, yp, ut1_ms + tidal_ut1_ms, xp_rate, yp_rate, tidal_lod_ms - ut1_rate, dx, dy)


def joined(parts: Sequence[OrientationSeries]) -> OrientationSeries:
    """Each day from the last part that has it."""
    names = [column.name for column in fields(OrientationSeries)]
    columns = [np.concatenate([getattr(part, name) for part in reversed(parts)]) for name in names]
    chosen = np.unique(columns[0], return_index=True)[1]
    return OrientationSeries(*(column[chosen] for column in columns))
