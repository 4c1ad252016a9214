"""What screening can find. The codes are stable."""

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    FAULT = "fault"
    """Something could not be read, and is in the original only."""
    ERROR = "error"
    """The ILRS data centres would refuse the pass. It is stored all the same."""
    WARNING = "warning"
    NOTE = "note"


class Code(StrEnum):
    BAD_RECORD = "bad_record"
    CHECKSUM = "checksum"
    BAD_FILE = "bad_file"
    OUTSIDE_SPAN = "outside_span"
    UNDEFINED_CONFIGURATION = "undefined_configuration"
    BIN_LENGTH = "bin_length"
    NO_WEATHER = "no_weather"
    WEATHER_RANGE = "weather_range"
    SHARED_BIN = "shared_bin"
    BIN_RMS = "bin_rms"
    SKEW = "skew"
    KURTOSIS = "kurtosis"
    PEAK_MINUS_MEAN = "peak_minus_mean"
    WEATHER_TIME = "weather_time"
    REVERSED_SPAN = "reversed_span"
    CORRECTION_UNITS = "correction_units"
    INEXACT_TIME_SCALE = "inexact_time_scale"
    INFERRED_WAVELENGTH = "inferred_wavelength"
    ORBIT_FORM = "orbit_form"
    ANGLE_RECORDS = "angle_records"
    CORRECTED = "corrected"

    @property
    def severity(self) -> Severity:
        return _SEVERITIES.get(self, Severity.WARNING)


_SEVERITIES = {
    **dict.fromkeys((Code.BAD_RECORD, Code.CHECKSUM, Code.BAD_FILE), Severity.FAULT),
    **dict.fromkeys((Code.OUTSIDE_SPAN, Code.UNDEFINED_CONFIGURATION, Code.BIN_LENGTH), Severity.ERROR),
    **dict.fromkeys((Code.NO_WEATHER, Code.WEATHER_RANGE), Severity.ERROR),
    **dict.fromkeys((Code.ANGLE_RECORDS, Code.CORRECTED), Severity.NOTE),
}


@dataclass(frozen=True)
class Finding:
    code: Code
    message: str
    line: int | None = None
    """In a file without line ends, the number of the record."""
    columns: tuple[int, int] | None = None
    """The first and the last, from 1."""

    def in_file(self, name: str) -> str:
        place = [name, f"line {self.line}"] if self.line else [name]
        if self.columns:
            first, last = self.columns
            place.append(f"column {first}" if first == last else f"columns {first}-{last}")
        return f"{', '.join(place)}: {self.message}"
