"""What stood in or was left out, as it is reported and recorded with a result."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class Note:
    text: str
    station: int | None = None


def notes_for(text: str, stations: Iterable[int]) -> list[Note]:
    return [Note(text, station) for station in sorted(set(stations))]


def counted(count: int, noun: str) -> str:
    """As in "1 pass" and "1,200 passes"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def worded(notes: Iterable[Note]) -> list[str]:
    """One line for each text, with the stations that it concerns."""
    stations: dict[str, set[int]] = defaultdict(set)
    for note in notes:
        stations[note.text] |= set() if note.station is None else {note.station}
    return [
        f"station{'s' * (len(pads) > 1)} {', '.join(map(str, sorted(pads)))}: {text}" if pads else text
        for text, pads in stations.items()
    ]
