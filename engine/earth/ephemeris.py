"""Sun, Moon and planets from a JPL ephemeris."""

from pathlib import Path

from jplephem.spk import SPK

from ..arrays import Floats
from ..constants import MJD_ZERO_JD
from ..errors import FitError
from .dates import iso_date

_BARYCENTRES = {"sun": 10, "venus": 2, "mars": 4, "jupiter": 5, "saturn": 6}
_EARTH_MOON, _EARTH, _MOON = 3, 399, 301


class Ephemeris:
    """An SPK file. TT stands in for TDB, which moves the Moon by 2 m at most."""

    def __init__(self, path: Path) -> None:
        self._name = path.name
        self._file = SPK.open(str(path))

    def _position_m(self, centre: int, target: int, tt_mjd: Floats) -> Floats:
        segment = self._file[centre, target]
        if tt_mjd.min() < segment.start_jd - MJD_ZERO_JD or tt_mjd.max() > segment.end_jd - MJD_ZERO_JD:
            raise FitError(f"the ephemeris {self._name} does not reach {iso_date(int(tt_mjd.max()))}")
        return 1e3 * segment.compute(MJD_ZERO_JD, tt_mjd).T

    def geocentric_gcrs_m(self, tt_mjd: Floats) -> dict[str, Floats]:
        """Geometric positions of the Moon, the Sun and the planets that matter to an Earth satellite."""
        earth_from_barycentre = self._position_m(_EARTH_MOON, _EARTH, tt_mjd)
        earth = self._position_m(0, _EARTH_MOON, tt_mjd) + earth_from_barycentre
        bodies = {name: self._position_m(0, code, tt_mjd) - earth for name, code in _BARYCENTRES.items()}
        return bodies | {"moon": self._position_m(_EARTH_MOON, _MOON, tt_mjd) - earth_from_barycentre}
