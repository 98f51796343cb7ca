import io
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest

import risbook as rb

LINK = rb.RQSSK(elements=64, antennas=4)
SNR_DB = [-25, -30, 0]
with warnings.catch_warnings(action="ignore", category=rb.RangeWarning):
    THEORIES = [rb.theory(LINK, SNR_DB, method=method) for method in LINK._formulas()]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def simulated():
    return rb.simulate(LINK, SNR_DB, seed=1, trials=2000)


def handles(ax):
    return ax.get_legend_handles_labels()[0]


def test_axes_and_legend(simulated):
    ax = rb.plot(simulated, THEORIES[0])
    assert (ax.get_yscale(), ax.get_xlabel()) == ("log", "$E_s/N_0$ (dB)")
    assert [line.get_label() for line in handles(ax)] == ["simulation", "exact theory"]
    assert ax.get_legend().get_title().get_text() == LINK.label
    assert len({line.get_color() for line in handles(ax)}) == 1
    ax.figure.savefig(io.BytesIO())


def test_no_errors_is_an_arrow_from_the_upper_limit(simulated):
    ax = rb.plot(simulated)
    bars, limits = ax.containers
    assert np.isnan(handles(ax)[0].get_ydata()[-1])
    assert len(bars.lines[2][0].get_segments()) == 2
    np.testing.assert_allclose(limits.lines[0].get_xydata(), [[0, 1 - 0.025 ** (1 / 2000)]])
    assert ax.get_ylim()[0] < 0.55 * limits.lines[0].get_ydata()[0]


def test_curves_differ_without_colour_even_across_calls(simulated):
    _, ax = plt.subplots()
    for curve in [*THEORIES, *[simulated] * 5]:
        rb.plot(curve, ax=ax)
    looks = {(line.get_marker(), str(line._unscaled_dash_pattern)) for line in handles(ax)}
    assert len(looks) == len(THEORIES) + 5


def test_a_plunging_formula_does_not_squash_the_points(simulated):
    assert rb.plot(simulated, THEORIES[-1]).get_ylim()[0] > 1e-5


def test_per_bit_is_named_on_the_axis():
    ax = rb.plot(THEORIES[0], per_bit=True)
    assert ax.get_xlabel() == "$E_b/N_0$ (dB)"
    assert handles(ax)[0].get_xdata()[0] == pytest.approx(-30 - 10 * np.log10(6))


def test_refusals():
    with pytest.raises(ValueError, match="curves is empty"):
        rb.plot()
    with pytest.raises(TypeError, match="curves"):
        rb.plot(THEORIES)
    with pytest.raises(ValueError, match=r"rate='ser' has no values.*try rate='ber'"):
        rb.plot(THEORIES[-1], rate="ser")
    assert not plt.get_fignums()
