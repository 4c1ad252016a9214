"""The models in use. A set of standards is data: the code that it selects from has no branch on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .choices import StandardsName
from .earth.rotation import iau_2006
from .earth.tidal_orientation import desai_sibois, libration
from .earth.timeline import FrameModels
from .forces.degree_two import degree_two
from .forces.earth_radiation import earth_radiation
from .forces.empirical import empirical
from .forces.geopotential import geopotential, gravity_field
from .forces.interface import Force, Setting
from .forces.ocean_tides import ocean_tides
from .forces.pole_tides import pole_tides
from .forces.relativity import relativity
from .forces.solar_radiation import solar_radiation
from .forces.solid_tides import solid_tides
from .forces.third_bodies import third_bodies
from .ranging.displacements import ocean_loading, pole_tide, solid_tide
from .ranging.mendes_pavlis import mendes_pavlis
from .ranging.range_model import RangeModels


@dataclass(frozen=True)
class Standards:
    frame: FrameModels
    forces: tuple[Callable[[Setting], Force], ...]
    ranging: RangeModels


IERS_2010 = Standards(
    FrameModels(celestial=iau_2006, subdaily=(desai_sibois, libration)),
    forces=(
        partial(geopotential, contributions=(gravity_field, solid_tides, ocean_tides, pole_tides)),
        third_bodies,
        solar_radiation,
        earth_radiation,
        relativity,
        empirical,
        degree_two,
    ),
    ranging=RangeModels(displacements=(solid_tide, ocean_loading, pole_tide), troposphere=mendes_pavlis),
)

STANDARDS = {StandardsName.IERS_2010: IERS_2010}
