import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from risbook.theory.rayleigh_sum import RayleighSum, log_rayleigh_mgf


@pytest.mark.parametrize("z", [0, 2, -3 + 4j, -11.9, -12.1, -1 + 13j, 0.5 + 20j, -1e5 + 1e5j])
def test_mgf_matches_mpmath(z):
    with mp.workdps(50):
        w = mp.mpc(z)
        expected = complex(1 + w * mp.sqrt(mp.pi / 2) * mp.exp(w**2 / 2) * mp.erfc(-w / mp.sqrt(2)))
    assert np.exp(log_rayleigh_mgf(np.array([z], complex)))[0] == pytest.approx(
        expected, rel=1e-10, abs=0
    )


@given(st.integers(1, 65_536), st.sampled_from([0, 1e-12, 1, 1e12]))
def test_second_moment(terms, variance):
    expected = (terms * (2 - np.pi / 2) + terms**2 * np.pi / 2) / 4 + variance
    assert RayleighSum(terms, 0.5, variance).expect(np.square) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("terms", "rate"), [(1, 50), (2, 300), (4, 30), (64, 1), (4096, 0.01)])
def test_a_deep_tail_matches_the_laplace_transform(terms, rate):
    one = mp.quad(lambda x: x * mp.exp(-(x**2) / 2 - rate * x), [0, 0.01, 0.1, 1, 4, mp.inf])
    ours = RayleighSum(terms, 1, 0).expect(lambda t: np.exp(-rate * t))
    assert ours == pytest.approx(float(one**terms), rel=1e-5, abs=0)
