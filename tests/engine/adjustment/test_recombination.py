from dataclasses import replace

import made
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from real_data import NETWORK, current_models, weeks
from scipy.linalg import solve_triangular

from slrarc.engine.adjustment.arc_fit import fit_arc
from slrarc.engine.adjustment.bias_group import BIAS_SIGMAS, BiasGroup
from slrarc.engine.adjustment.helmert_blocks import Block, Reduction
from slrarc.engine.adjustment.orbit_group import OrbitGroup
from slrarc.engine.adjustment.orientation_group import OrientationGroup
from slrarc.engine.adjustment.recombination import Recombination
from slrarc.engine.adjustment.solution import Recipe, solve
from slrarc.engine.adjustment.station_group import StationGroup
from slrarc.engine.adjustment.weighting import PASS_ERRORS, first_weights, without_pass_errors
from slrarc.engine.choices import Estimate
from slrarc.engine.errors import SolveError
from slrarc.engine.parameters import Kind, Parameter
from slrarc.engine.standards import IERS_2010

BOTH = (Estimate.EOP, Estimate.STATIONS)


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_helmert_blocks_equal_one_inverse(seed, n_blocks):
    random, size = np.random.default_rng(seed), 12
    indices = [np.sort(random.choice(size, random.integers(1, 8), replace=False)) for _ in range(n_blocks)]
    indices.insert(random.integers(n_blocks), np.setdiff1d(np.arange(size), np.concatenate(indices)[1:]))
    blocks, normal, right = [], 0.1 * np.eye(size), np.zeros(size)
    for index in indices:
        design = random.normal(size=(9, len(index)))
        blocks.append(Block(index, design.T @ design, design.T @ random.normal(size=9)))
        normal[np.ix_(index, index)] += blocks[-1].normal
        right[index] += blocks[-1].right
    found = Reduction([Parameter(Kind.LOD)] * size, np.full(size, 0.1), indices, blocks)
    assert_allclose(found.values, np.linalg.solve(normal, right), atol=1e-9)
    for index in indices:
        assert_allclose(found.covariance(index.tolist()), np.linalg.inv(normal)[np.ix_(index, index)], atol=1e-9)


def test_a_singular_system_names_its_parameter():
    names, block = (
        [Parameter(Kind.POLE_X), Parameter(Kind.LOD, "", 5.0)],
        Block(np.arange(2), np.ones((2, 2)), np.ones(2)),
    )
    with pytest.raises(SolveError, match="lod_ms at MJD 5"):
        Reduction(names, np.zeros(2), [block.index], [block])


def simulated_fits():
    spheres = made.LAGEOS1, made.LAGEOS2
    return [
        (made.inputs(own, week, made.other_earth), made.fitted(own, week, made.other_earth))
        for week in (0, 1)
        for own in spheres
    ]


def real_fits():
    inputs = [current_models().for_arc(*next(weeks(NETWORK, name))) for name in ("lageos1", "lageos2")]
    return [(own, fit_arc(own, IERS_2010)) for own in inputs]


@pytest.mark.parametrize("fits", [simulated_fits, pytest.param(real_fits, marks=pytest.mark.real)])
def test_recombined_matrices_equal_one_direct_adjustment(fits):
    """The direct one is a QR decomposition of all the observation equations, with every pass's biases among the
    unknowns."""
    fits = fits()
    arcs = [fit.matrices for _, fit in fits]
    orientation = OrientationGroup(arcs, arcs[0].start_mjd, 1.0)
    groups = [OrbitGroup(), BiasGroup(BIAS_SIGMAS), orientation, StationGroup(arcs, arcs[0].start_mjd)]
    joint = Recombination([without_pass_errors(arc, PASS_ERRORS) for arc in arcs], groups)
    weights = [first_weights(arc, readmit=False) for arc in arcs]
    found = joint.solve(weights)

    n, n_passes = len(joint.numbers), sum(len(arc.pass_id) for arc in arcs)
    size, first, rows = n + len(PASS_ERRORS) * n_passes, n, []
    priors = np.concatenate([np.sqrt(joint.prior_weight), np.ones(size - n)])
    for (inputs, fit), mapped, own_weights in zip(fits, joint.mapped, weights, strict=True):
        transform = mapped.transform.toarray().reshape(*mapped.shift.shape, -1)
        for row, pass_id in enumerate(fit.matrices.pass_id):
            chosen = (inputs.observations.pass_id == pass_id) & fit.edit.in_matrix
            design, equations = fit.design[chosen], np.zeros((chosen.sum(), size + 1))
            equations[:, mapped.index] = design @ transform[row]
            equations[:, -1] = fit.residual_m[chosen] - design @ mapped.shift[row]
            for kind, sigma in PASS_ERRORS.items():
                equations[:, first] = design[:, fit.matrices.column(kind)] * sigma * fit.matrices.sigma_m[row]
                first += 1
            rows.append(equations * np.sqrt(own_weights[row]))
    for own in joint.constraints:
        rows.append(np.zeros((1, size + 1)))
        rows[-1][0, [*joint.index_of(own.parameters), -1]] = np.array([*own.factors, own.value]) / own.sigma
    triangle = np.linalg.qr(np.vstack([*rows, np.eye(size, size + 1) * priors[:, None]]), mode="r")[:size]
    direct = solve_triangular(triangle[:, :-1], triangle[:, -1])[:n]
    sigmas = np.linalg.norm(solve_triangular(triangle[:, :-1], np.eye(size)), axis=1)[:n]

    assert (np.abs(found.values(list(joint.numbers)) - direct) < 1e-3 * sigmas).all()
    assert_allclose([np.sqrt(found.covariance([name])[0, 0]) for name in joint.numbers], sigmas, rtol=1e-3)


@pytest.mark.parametrize("days", [0.5, 1, 2, 3.5, 7])
def test_wrong_a_priori_values_give_way_to_the_truth(days):
    found = solve([fit.matrices for _, fit in simulated_fits()], Recipe(BOTH, eop_days=days))
    assert len(found.orientation) == 14 / days
    truth = made.other_earth().series(made.SUNDAY, made.SUNDAY + 14)[0].at(np.array([o.mjd for o in found.orientation]))
    for name, limit in (("xp_mas", 0.3), ("yp_mas", 0.3), ("lod_ms", 0.02)):
        errors = np.array([getattr(own, name) for own in found.orientation]) - getattr(truth, name)
        assert np.sqrt(np.mean(errors**2)) < limit
    assert [own.station for own in found.stations] == made.PADS
    for own in found.stations:
        true_m = made.other_earth().network.site(own.station, own.mjd, made.LAGEOS1).marker_itrs_m
        assert np.linalg.norm([own.x_m, own.y_m, own.z_m] - true_m) < 0.015


def test_a_day_without_data_is_left_out_and_named():
    arcs = [fit.matrices for _, fit in simulated_fits()]
    arcs = [replace(arc, used=arc.used & (np.floor(arc.epoch_mjd) != made.SUNDAY + 3)) for arc in arcs]
    found = solve(arcs, Recipe())
    assert [own.mjd for own in found.empty_intervals] == [made.SUNDAY + 3.5]
    assert len(found.orientation) == 13


def test_arcs_with_different_a_priori_values_agree():
    """The second satellite is fitted with the true Earth, the first with the wrong one."""
    ranges = made.simulated(made.LAGEOS2, 0, made.other_earth)[1]
    other = fit_arc(made.other_earth().for_arc(made.LAGEOS2, made.SUNDAY, made.SUNDAY + 7, ranges), IERS_2010)
    found = solve([made.fitted(made.LAGEOS1, 0, made.other_earth).matrices, other.matrices], Recipe(BOTH))
    assert found.rms_m < 1.1 * made.NOISE_M
    assert max(abs(own.xp_mas - own.apriori_xp_mas) for own in found.orientation) < 0.3
