"""The geodetic spheres whose orbits can be fitted."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Sphere:
    name: str
    ilrs_id: int
    sinex_code: str
    """Its two characters in the ILRS bias and centre-of-mass blocks."""
    mass_kg: float
    diameter_m: float
    reflectivity: float
    centre_of_mass_m: float
    """The nominal offset, for stations that have none of their own."""
    semi_major_axis_m: float
    eccentricity: float
    inclination_deg: float
    field_degree: int = 20
    tide_degree: int = 20
    empirical_days: float = 3.5
    """How long one set of empirical accelerations holds."""

    @property
    def area_to_mass_m2_kg(self) -> float:
        return math.pi * self.diameter_m**2 / 4 / self.mass_kg


SPHERES = {
    sphere.ilrs_id: sphere
    for sphere in (
        Sphere("lageos1", 7603901, "51", 406.965, 0.6, 1.13, 0.251, 12_270e3, 0.0044, 109.84),
        Sphere("lageos2", 9207002, "52", 405.38, 0.6, 1.13, 0.251, 12_162e3, 0.0138, 52.65),
    )
}
