import gzip
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import WEATHER, crd, decode

from slrarc.archive.formats import crd_writer
from slrarc.archive.formats.columns import seconds_text, ticks
from slrarc.archive.formats.text import FormatError
from slrarc.engine.earth.dates import mjd_of_date

DAY = mjd_of_date(2020, 1, 2)


def digests(content):
    return [one.digest() for one in decode(content)]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "  \n\n"),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace("\n", "\n00 a comment\n"),
        lambda text: text.replace("H8", "H8 \xff\xfe").encode("latin-1"),
        lambda text: f"Passes of January\n\n{text}",
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace(" na", " -na").replace("CRD 2", "CRD 01"),
        str.lower,
        str.upper,
        str.rstrip,
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved):
    assert digests(saved(crd())) == digests(crd())


def test_each_record_gets_the_day_nearest_to_the_pass():
    (across,) = decode(crd(WEATHER, 86300, 100, start="2020 01 02 23 55 00", end="2020 01 03 00 10 00"))
    assert across.ranges["mjd"].tolist() == [DAY, DAY + 1]
    (after,) = decode(crd(WEATHER, 30, start="2020 01 02 23 59 00", end="2020 01 03 00 10 00"))
    assert after.ranges["mjd"].tolist() == [DAY + 1]
    weather = "20 86350 900 280 50 0", "20 350 904 280 50 0"
    (early,) = decode(crd(*weather, 150, start="2020 01 02 00 02 00", end="2020 01 02 00 10 00"))
    assert early.ranges["pressure_hpa"].tolist() == [902]


def test_second_86400_is_a_leap_second_only_where_there_is_one():
    (leap,) = decode(crd(86400.5, start="2016 12 31 23 55 00", end="2017 01 01 00 10 00"))
    (plain,) = decode(crd(86400.5, start="2017 12 31 23 55 00", end="2018 01 01 00 10 00"))
    assert leap.ranges[["mjd", "epoch_ticks"]].tolist() == [(mjd_of_date(2016, 12, 31), 864_005 * 10**12)]
    assert plain.ranges[["mjd", "epoch_ticks"]].tolist() == [(mjd_of_date(2018, 1, 1), 5 * 10**12)]


@given(st.lists(st.integers(0, 86_400 * 10**13), min_size=1, max_size=20))
def test_seconds_are_exact(counts):
    words = [seconds_text(count) for count in counts]
    assert [Decimal(word) * 10**13 for word in words] == counts
    assert ticks(words, range(len(words)), "", 86_400).tolist() == counts


def test_weather_is_held_and_never_extrapolated():
    (late,) = decode(crd(36100, 36220, "20 36300 900 280 50 0", "20 36400 910 280 50 0"))
    assert late.ranges["pressure_hpa"].tolist() == [900, 900]
    later = "20 36200 990 280 50 0"
    assert digests(crd(WEATHER, 36100, later, 36220)) == digests(crd(36100, 36220, WEATHER, later))


def test_missing_values_are_null_and_names_stay():
    (one,) = decode(crd("11 36100 0.045 std 2 120 50 na -na -1 .30 na 0 na").replace("TEST", "nan"))
    assert np.isnan(one.ranges[["rms_ps", "skew", "kurtosis", "pressure_hpa"]].tolist()).all()
    assert (one.ranges["peak_minus_mean_ps"][0], one.station_name) == (0.3, "nan")


def test_two_colours_at_one_epoch_are_both_kept():
    (one,) = decode(crd("C0 0 1064.000 ir", 36100, "11 36100 0.045 IR 2 120 50 1 1 1 1 na 0 na"))
    assert one.ranges["wavelength_nm"].tolist() == [532, 1064]


def test_two_passes_with_one_h8_and_a_cut_file():
    assert len(digests(crd().replace("H8\n", "") + crd(station=7840))) == 2
    whole, cut = decode(crd() + crd(station=7840)[:-20])
    assert whole.station == 7839
    assert "was not stored" in cut.in_file("f")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("36220", "36x20", "f, line 8: the second of day is '36x20', not a number"),
        ("2020 01 02 10 00", "2020 02 30 10 00", "f, line 4: the start date 2020-02-30 does not exist"),
        ("532.000 std", "532.000 other", "f, line 7: no C0 record defines the configuration 'std'"),
        ("20 36000", "77 36000", "f, line 6: '77' is no CRD record"),
    ],
)
def test_a_bad_record_costs_its_pass_and_is_named(old, new, message):
    fault, good = decode(crd().replace(old, new) + crd(station=7840))
    assert fault.in_file("f").startswith(message)
    assert good.station == 7840


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><html>Not found", "web page"),
        (bytes(range(256)), "none of the formats"),
        (gzip.compress(crd().encode())[:-20], "cut off"),
        (gzip.compress(crd().encode() + b"\n" * 5_000_000), "unpacks to more than"),
    ],
    ids=range(5),
)
def test_what_is_no_data_is_refused_for_its_cause(content, cause):
    with pytest.raises(FormatError, match=cause):
        decode(content)


@pytest.mark.parametrize("kind", [0, 1])
def test_what_is_written_reads_back(kind):
    (one,) = decode(crd(WEATHER, 86399.123456789012, 10, start="2020 01 02 23 55 00", end="-1 " * 6, kind=kind))
    one = replace(one, release=2, troposphere_applied=True)
    assert digests("\n".join(crd_writer.write([one]))) == [one.digest()]
