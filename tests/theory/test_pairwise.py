import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from risbook.theory import pairwise


def pep_by_definition(mean, variance, rival_variance):
    """P(|Z₂| > |Z₁|), integrated over the target's value."""
    s1, s2 = mp.sqrt(variance), mp.sqrt(rival_variance)
    peak = mean * rival_variance / (variance + rival_variance)
    cuts = sorted({0, *(peak + k * min(s1, s2) for k in range(-12, 13, 2))})

    def integrand(z):
        return mp.npdf(z, mean, s1) * 2 * mp.ncdf(-abs(z) / s2)

    scale = integrand(peak)  # mpmath's tolerance is absolute
    return float(scale * mp.quad(lambda z: integrand(z) / scale, [-mp.inf, *cuts, mp.inf]))


@settings(max_examples=25)
@given(st.floats(0, 30), st.floats(0.1, 3), st.sampled_from([1e-3, 1, 1e9]))
def test_gil_pelaez_keeps_its_digits_in_the_tail(mean, variance, unit):
    ours = pairwise.gil_pelaez(mean * unit, variance * unit**2, unit**2)
    assert ours == pytest.approx(pep_by_definition(mean, variance, 1), rel=1e-7, abs=0)


@pytest.mark.parametrize(("mean", "variance"), [(1, 0.7), (4, 0.7), (6, 1.4)])
def test_gil_pelaez_equals_the_printed_integral(mean, variance):
    def characteristic(t):
        spread = 1 - 2j * variance * t
        return mp.exp(1j * mean**2 * t / spread) / mp.sqrt(spread) / mp.sqrt(1 + 2j * t)

    area = mp.quad(lambda t: characteristic(t).imag / t, [0, 0.1, 0.3, 1, 3, 10, mp.inf])
    assert pairwise.gil_pelaez(mean, variance, 1) == pytest.approx(0.5 - area / mp.pi, rel=1e-8)


@given(st.floats(2, 9), st.floats(0.7, 2))
def test_pearson_equals_35_to_38(mean, variance):
    c1, c2, c3 = (variance**k * (1 + k * mean**2 / variance) + (-1) ** k for k in (1, 2, 3))
    v = c2**3 / c3**2
    expected = mp.gammainc(v / 2, 0, (v - c1 * mp.sqrt(v / c2)) / 2, regularized=True)
    assert pairwise.pearson(mean, variance, 1) == pytest.approx(float(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize(("mean", "variance"), [(0, 1), (1e-9, 1), (1, 0.2), (0.5, 0.8)])
def test_pearson_stays_sensible_with_no_skew_or_negative_skew(mean, variance):
    expected = pep_by_definition(mean, variance, 1)
    assert pairwise.pearson(mean, variance, 1) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize(
    ("mean", "variance", "noise"), [(0, 32, 100), (40, 23, 100), (40, 7, 1e8), (5, 2, 0.01)]
)
def test_craigs_form_equals_the_average_of_q(mean, variance, noise):
    def integrand(y):
        return mp.npdf(y, mean, mp.sqrt(variance)) * mp.ncdf(-abs(y) * mp.sqrt(2 / noise))

    expected = mp.quad(integrand, [-mp.inf, -1, 0, 1, 20, 30, 40, 50, mp.inf])
    assert pairwise.sign_error(mean, variance, noise) == pytest.approx(expected, rel=1e-7, abs=0)
