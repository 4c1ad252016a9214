"""The ILRS names of the geodetic satellites, for files that give only a number or spell a name their own way."""

import re

TARGETS = {
    6503201: "beaconc",
    7501001: "starlette",
    7502701: "geos3",
    7603901: "lageos1",
    7806401: "seasat",
    8606101: "ajisai",
    8900103: "etalon1",
    8903903: "etalon2",
    9207002: "lageos2",
    9306102: "stella",
    304206: "larets",
    904907: "blits",
    1200601: "lares",
    2208001: "lares2",
}


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def target_name(ilrs_id: int, given: str) -> str:
    """A name that belongs to another satellite is not taken."""
    name = given.strip().lower()
    return TARGETS.get(ilrs_id) or (name if name and name not in TARGETS.values() else str(ilrs_id))
