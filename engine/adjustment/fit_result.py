"""What the fit of an arc starts from and ends with. This module does not import Numba."""

from dataclasses import dataclass

from ..arrays import Floats, rms
from ..models import Note
from .editing import Edit, Verdict
from .pass_matrix import ArcMatrices
from .pass_quality import PassQuality


@dataclass(frozen=True)
class Start:
    """A state to begin from, such as a neighbouring arc's."""

    mjd: float
    state_gcrs: Floats


@dataclass(frozen=True)
class StartOrbit:
    """Positions to begin from, such as a prediction's; they lie within the arc, in the order of time."""

    mjd: Floats
    second_of_day: Floats
    position_itrs_m: Floats


@dataclass(frozen=True)
class ArcFit:
    matrices: ArcMatrices
    sigmas: Floats
    """Of the arc's unknowns; zero for those that were held."""
    end_state_gcrs: Floats
    residual_m: Floats
    elevation_deg: Floats
    design: Floats
    """The rows that the matrices are made of."""
    edit: Edit
    verdicts: list[Verdict]
    quality: PassQuality
    iterations: int
    cold: bool
    notes: list[Note]

    @property
    def rms_m(self) -> float:
        return rms(self.residual_m[self.edit.used])
