"""The stations of the MERIT campaign as the report determined them (Montag et al. 1986, Tab. 3).

These are the instruments' reference points, not markers, in a frame of their own: it is turned against
ITRF by about 0.09" in longitude and 9 mas in the pole, so they cannot be mixed with other coordinates.
The report has no velocities; those here are of the plate model NNR-NUVEL-1A (DeMets et al. 1994).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

EPOCH_MJD = 45_715.0
"""The middle of the nine months from September 1983 that the set comes from."""

_PLATE_ROTATION_DEG_MYR = {
    "Africa": (0.05105, -0.17756, 0.22471),
    "Australia": (0.44914, 0.29358, 0.35993),
    "Eurasia": (-0.05621, -0.13722, 0.18065),
    "North America": (0.01478, -0.20621, -0.00877),
    "Pacific": (-0.08652, 0.27731, -0.57124),
    "South America": (-0.05947, -0.08680, -0.04985),
}


@dataclass(frozen=True)
class MeritStation:
    pad: int
    name: str
    plate: str
    position_itrs_m: tuple[float, float, float]

    @property
    def velocity_itrs_m_yr(self) -> Floats:
        return np.cross(np.radians(_PLATE_ROTATION_DEG_MYR[self.plate]) * 1e-6, self.position_itrs_m)


MERIT_STATIONS = (
    MeritStation(1181, "Potsdam", "Eurasia", (3800621.105, 882007.218, 5028859.444)),
    MeritStation(7086, "Fort Davis", "North America", (-1330118.086, -5328532.967, 3236146.748)),
    MeritStation(7090, "Yarragadee", "Australia", (-2389010.226, 5043330.597, -3078527.179)),
    MeritStation(7105, "Greenbelt", "North America", (1130723.066, -4831352.474, 3994108.361)),
    MeritStation(7109, "Quincy", "North America", (-2517233.599, -4198559.747, 4076571.745)),
    MeritStation(7110, "Monument Peak", "Pacific", (-2386276.483, -4802358.187, 3444883.095)),
    MeritStation(7112, "Platteville", "North America", (-1240676.241, -4720466.667, 4094482.849)),
    MeritStation(7121, "Huahine", "Pacific", (-5345866.730, -2958251.370, -1824624.980)),
    MeritStation(7122, "Mazatlan", "North America", (-1660087.158, -5619104.137, 2511639.051)),
    MeritStation(7210, "Maui", "Pacific", (-5466005.651, -2404431.248, 2242188.469)),
    MeritStation(7265, "Mojave", "North America", (-2356475.632, -4646621.220, 3668427.230)),
    MeritStation(7400, "Santiago", "South America", (1769702.878, -5044613.924, -3468263.387)),
    MeritStation(7401, "Cerro Tololo", "South America", (1815520.650, -5213465.904, -3188002.624)),
    MeritStation(7805, "Metsahovi", "Eurasia", (2892594.687, 1311809.726, 5512609.740)),
    MeritStation(7831, "Helwan", "Africa", (4728317.066, 2879648.306, 3156921.295)),
    MeritStation(7833, "Kootwijk", "Eurasia", (3899224.271, 396744.858, 5015073.699)),
    MeritStation(7834, "Wettzell", "Eurasia", (4075529.942, 931783.400, 4801618.064)),
    MeritStation(7835, "Grasse", "Eurasia", (4581691.602, 556161.733, 4389359.119)),
    MeritStation(7838, "Simosato", "Eurasia", (-3822390.105, 3699361.437, 3507573.198)),
    MeritStation(7839, "Graz", "Eurasia", (4194426.422, 1162696.024, 4647246.291)),
    MeritStation(7840, "Herstmonceux", "Eurasia", (4033464.097, 23664.366, 4924304.794)),
    MeritStation(7882, "Cabo San Lucas", "Pacific", (-1997239.207, -5528043.730, 2468355.721)),
    MeritStation(7907, "Arequipa", "South America", (1942794.847, -5804076.798, -1796919.573)),
    MeritStation(7939, "Matera", "Eurasia", (4641964.683, 1393072.309, 4133261.972)),
    MeritStation(8833, "Kootwijk MTLRS", "Eurasia", (3899237.915, 396771.103, 5015055.079)),
)
