"""The accuracy that docs/accuracy.md states, with default settings."""

import numpy as np
import pytest
from made import c04_text
from real_data import CORE, DATA, MODELS, NETWORK, minus_c04

from slrarc.archive.formats import packaged
from slrarc.archive.jobs.run import run
from slrarc.archive.store.connection import open_archive

pytestmark = [pytest.mark.real, pytest.mark.xdist_group("network")]

CORE_RMS = f"SELECT sqrt(avg(residual_m ^ 2)) FROM residuals WHERE used AND station IN {CORE} GROUP BY arc_id"
SHARE_USED = "SELECT (SELECT sum(n_used) FROM arcs)::float / (SELECT count(*) FROM normal_points)"


@pytest.fixture(scope="module")
def network(server):
    with open_archive(server.url(server.new_database())) as archive:
        result = run(archive, [MODELS, NETWORK])
        assert not result.failures
        yield archive


def against_c04(archive, rows):
    errors = minus_c04(
        np.array(rows(archive, "SELECT mjd, xp_mas, yp_mas, lod_ms FROM eop_estimates WHERE solution = 'run'"))
    )
    return len(errors), np.sqrt(np.mean(errors**2, axis=0))


def test_the_fit_of_2026(network, rows):
    assert rows(network, "SELECT count(*), sum(n_points) FROM passes") == [(2418, 12613)]
    assert len(rows(network, CORE_RMS)) == 16
    assert np.median(rows(network, CORE_RMS)) <= 0.007
    assert rows(network, SHARE_USED)[0][0] >= 0.97


def test_pole_and_length_of_day_of_2026(network, rows):
    count, errors = against_c04(network, rows)
    assert count == 40
    assert (errors <= [0.18, 0.18, 0.030]).all()


@pytest.mark.parametrize("is_noise", [False, True], ids=["offset", "noise"])
def test_the_result_does_not_lean_on_the_a_priori_series(archive, rows, tmp_path, is_noise):
    days = packaged.c04().rows[np.abs(packaged.c04().rows[:, 0] - 61_156) < 40]
    signs = np.random.default_rng(0).normal(size=(len(days), 3)) if is_noise else np.ones((len(days), 3))
    days[:, 1:3] += 3 * signs[:, :2]
    days[:, 3] -= np.cumsum(0.15e-3 * signs[:, 2])
    (tmp_path / "wrong").write_text(c04_text(days))
    run(archive, [MODELS, NETWORK, tmp_path / "wrong"])
    assert np.median(rows(archive, CORE_RMS)) > 0.02
    count, errors = against_c04(archive, rows)
    assert count == 40
    assert (errors <= [0.18, 0.18, 0.030]).all()


def test_a_station_three_metres_off_disturbs_nothing_and_is_found(archive, rows):
    result = run(archive, [MODELS, DATA / "new-station"])
    assert [arc.status for arc in result.fit.arcs] == ["fitted"] * 2
    assert 7329 in [note.station for note in result.fit.notes if "far off" in note.text]
    assert (against_c04(archive, rows)[1] <= [0.18, 0.18, 0.030]).all()
    (found,) = rows(archive, "SELECT x_m, y_m, z_m FROM station_estimates WHERE station = 7329 AND NOT in_datum")
    assert np.linalg.norm(np.subtract(found, (-1735046.48, 4978440.13, 3579255.48))) < 0.02


def test_january_2018_from_one_satellite(archive, rows):
    result = run(archive, [MODELS, DATA / "network-2018"])
    assert [arc.status for arc in result.fit.arcs] == ["fitted"] * 5
    assert np.median(rows(archive, CORE_RMS)) < 0.010
    assert rows(archive, SHARE_USED)[0][0] >= 0.97
    assert (against_c04(archive, rows)[1] <= [0.25, 0.25, 0.040]).all()
