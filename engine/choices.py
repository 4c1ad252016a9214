"""What users choose between by name. This module imports nothing heavy, so that help texts can list them."""

from enum import StrEnum

ARC_DAYS = (0.25, 62.0)
EOP_DAYS = (0.125, 366.0)
"""The shortest and the longest."""


class StandardsName(StrEnum):
    IERS_2010 = "iers2010"


class Method(StrEnum):
    """Of forming normal points."""

    ILRS = "ilrs"
    POTSDAM = "potsdam"


class Preference(StrEnum):
    """Which form of a pass a fit takes, where there are several."""

    STATION = "station"
    FORMED = "formed"
    FULL_RATE = "full_rate"


class Estimate(StrEnum):
    """What a solution gives."""

    EOP = "eop"
    STATIONS = "stations"
