"""Each check passes on a right curve and fails on a wrong one."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import risbook as rb
from risbook.teaching import checks
from risbook.teaching.checks import CheckFailed

LINK = rb.RQSSK(elements=16, antennas=4, phases="equal")
SNR_DB = np.arange(-18, -7)
THEORY = rb.theory(LINK, SNR_DB)


def scaled(factor):
    return replace(THEORY, ber=THEORY.ber * factor)


def shifted(db):
    return replace(THEORY, snr_db=THEORY.snr_db + db)


@pytest.fixture(scope="module", params=range(3))
def simulated(request):
    return rb.simulate(LINK, SNR_DB, seed=request.param, precision=0.02)


def test_right_curves_pass_and_print_no_digits(simulated, capsys):
    checks.exact("a", THEORY, simulated)
    checks.bound("b", scaled(1.01), simulated)
    checks.not_a_bound("c", scaled(0.8), simulated)
    checks.approximation("d", shifted(0.1), simulated, db=0.5, ber=[0.1, 0.05])
    checks.gap("e", shifted(2), simulated, ber=0.1, db=2, within=0.4)
    assert capsys.readouterr().out == "✓ a\n✓ b\n✓ c\n✓ d\n✓ e\n"


@pytest.mark.parametrize("factor", [0.8, 1.2, np.nan, 1 + 0.2 * (SNR_DB == -8)])
def test_exact_fails_on_a_20_percent_error(simulated, factor):
    with pytest.raises(CheckFailed):
        checks.exact("claim", scaled(factor), simulated)


def test_bounds_fail_on_the_wrong_side(simulated):
    with pytest.raises(CheckFailed, match="gives"):
        checks.bound("claim", scaled(0.8), simulated)
    with pytest.raises(CheckFailed, match="nowhere"):
        checks.not_a_bound("claim", THEORY, simulated)


@pytest.mark.parametrize("db", [-1, 1])
def test_gaps_fail_outside_their_tolerance(simulated, db):
    with pytest.raises(CheckFailed, match="the gap at"):
        checks.approximation("claim", shifted(db), simulated, db=0.5, ber=[0.1])
    with pytest.raises(CheckFailed, match="the gap at"):
        checks.gap("claim", shifted(2 + db), simulated, ber=0.1, db=2, within=0.5)


def test_a_short_simulation_proves_nothing():
    short = rb.simulate(LINK, SNR_DB, seed=1, trials=150)
    for check in (checks.exact, checks.bound):
        with pytest.raises(CheckFailed, match="too few trials"):
            check("claim", THEORY, short)
    with pytest.raises(CheckFailed, match="too few trials"):
        checks.approximation("claim", THEORY, short, db=0.3, ber=[0.1])


@pytest.mark.parametrize(
    "check",
    [
        lambda: checks.exact("claim", THEORY, THEORY),
        lambda: checks.exact("claim", THEORY[:0], THEORY[:0]),
        lambda: checks.exact("claim", shifted(1), THEORY),
        lambda: checks.approximation("claim", shifted(0), THEORY, db=1, ber=[]),
        lambda: checks.approximation("claim", shifted(0), THEORY, db=1, ber=[1e-9]),
        lambda: checks.holds("claim", [True, False]),
        lambda: checks.holds("claim", []),
        lambda: checks.holds("claim", 0.3),
        lambda: checks.close("claim", 1.2, 1, rel=0.1),
        lambda: checks.close("claim", np.nan, 1, within=5),
        lambda: checks.close("claim", [], 1),
        lambda: checks.identical("claim", sp.pi, sp.Rational(22, 7)),
        lambda: checks.identical("claim", [1, 2], [1]),
        lambda: checks.mean("claim", np.tile([0, 2], 5000), 1.2),
        lambda: checks.mean("claim", np.tile([0, 2], 100), 1),
    ],
)
def test_false_or_empty_claims_fail(check):
    with pytest.raises(CheckFailed, match=r"^claim: "):
        check()


def test_a_hint_follows_only_a_failure():
    with checks.hint("unseen"):
        checks.close("two", 2, 2)
    with (
        pytest.raises(checks.CheckFailed, match=r"expected 3\.0\nHint: Add one"),
        checks.hint("Add one"),
    ):
        checks.close("three", 2, 3)
