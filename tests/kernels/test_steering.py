"""The compiled solver and the NumPy one, against CVXPY."""

import cvxpy as cp
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import risbook as rb
from risbook.kernels import maxmin
from risbook.physics import barrier, phases
from risbook.physics.channels import complex_normal


def relaxed(targets):
    """The primal problem with |θᵢ| ≤ 1, which is convex and has the dual's value."""
    theta, level = cp.Variable(targets.shape[1], complex=True), cp.Variable()
    reached = cp.real(targets.conj() @ theta) >= level
    cp.Problem(cp.Maximize(level), [reached, cp.abs(theta) <= 1]).solve(solver=cp.CLARABEL)
    return level.value, theta.value, reached.dual_value


@pytest.mark.parametrize(
    ("count", "elements"), [(1, 3), (2, 2), (3, 5), (4, 16), (8, 16), (8, 3), (6, 256), (24, 64)]
)
def test_against_cvxpy(count, elements):
    problems = complex_normal(np.random.default_rng(count), 15, count, elements)
    solved, reference = rb.solve_max_min(problems), barrier.optimal_multipliers(problems)
    for k, targets in enumerate(problems):
        value, theta, multipliers = relaxed(targets)
        assert solved.ceiling[k] == pytest.approx(value, rel=1e-5, abs=1e-5)
        assert np.abs(reference[k] @ targets).sum() == pytest.approx(value, rel=1e-4, abs=1e-4)
        if count <= elements:
            np.testing.assert_allclose(solved.multipliers[k], multipliers, atol=1e-3)
            np.testing.assert_allclose(solved.theta[k], theta / np.abs(theta), atol=0.03)


@numba.njit
def quick_level(targets):
    return maxmin.common_level(targets, maxmin.workspace(targets))


@pytest.mark.parametrize(("count", "elements"), [(4, 64), (6, 256), (16, 1024)])
def test_the_quick_level_is_the_optimum_or_is_withheld(count, elements):
    problems = complex_normal(np.random.default_rng(0), 200, count, elements)
    optimum = np.abs(barrier.optimal_multipliers(problems)[:, None] @ problems).sum(axis=(1, 2))
    split = np.stack([problems.real, problems.imag], axis=2).astype(np.float32)
    levels = np.array([quick_level(each) for each in split])
    assert (levels > 0).mean() > 0.5
    np.testing.assert_allclose(levels[levels > 0], optimum[levels > 0], rtol=1e-3)
    split[0, 0] *= 10  # so strong a target gets more than the others, whatever its multiplier
    assert quick_level(split[0]) == 0


def test_the_hard_cases_occur_and_are_solved():
    problems = complex_normal(np.random.default_rng(0), 200, 8, 16)
    solved = rb.solve_max_min(problems)
    idle = solved.multipliers == 0
    assert 0.3 < idle.any(axis=1).mean() < 0.7
    tight = solved.gap < 1e-5 * solved.ceiling
    assert 0.1 < tight.mean() < 0.9
    surplus = (solved.delivered - solved.ceiling[:, None])[tight]
    assert (surplus[idle[tight]] > 0).all()
    np.testing.assert_allclose(surplus[~idle[tight]], 0, atol=1e-3)
    corner = np.abs(solved.multipliers[:, None] @ problems).min(axis=(1, 2)) < 1e-4
    assert corner[~tight].all()


def test_two_targets_agree_with_bisection():
    u, v = complex_normal(np.random.default_rng(1), 2, 500, 6)
    solved = rb.solve_max_min(np.stack([u, v], axis=1))
    np.testing.assert_allclose(solved.multipliers[:, 0], phases.optimal_multiplier(u, v), atol=1e-5)


@given(
    arrays(
        complex,
        array_shapes(min_dims=2, max_dims=3, max_side=6),
        elements=st.sampled_from([0, 1, -1, 1j, -1j, 2 - 1j]),
    ),
    st.sampled_from([1e-200, 1, 1e200]),
)
def test_degenerate_problems_never_give_nan(targets, scale):
    solved = rb.solve_max_min(targets * scale)
    np.testing.assert_allclose(np.abs(solved.theta), 1, rtol=1e-6)
    np.testing.assert_allclose(solved.multipliers.sum(axis=-1), 1)
    assert (solved.multipliers >= 0).all()
    assert (solved.gap >= -1e-5 * scale).all()


@pytest.mark.parametrize("targets", [[1, 2], [[np.nan, 1]], np.ones((0, 3)), np.ones((300, 2))])
def test_refusals(targets):
    with pytest.raises(ValueError, match="targets must"):
        rb.solve_max_min(targets)
