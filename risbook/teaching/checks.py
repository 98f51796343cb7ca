"""The checks that chapters make. Each takes its claim in words, and reports it or raises.

A check treats a formula as what it is: an exact one must match, a bound must lie on its side,
and an approximation must stay within a stated number of dB. A simulation too short to expose a
wrong formula fails the check. Verdicts hold no simulated digits, so they are the same for
every seed and processor. Checks of curves compare bit error rates, unless given `rate="ser"` or
levels as `ser=`, or the same for `fer`.
After `fold_passes()`, a notebook shows one folded count for each cell.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from risbook import _arguments
from risbook._types import RATES, Rate, Reals
from risbook.results.curve import Curve
from risbook.teaching.passes import fold_passes as fold_passes
from risbook.teaching.passes import report

#: A true claim fails at one point in about a million.
STANDARD_ERRORS = 5
_CONFIDENCE = 1 - 5.7e-7
#: The relative standard error that `exact` needs. A 20% error is then ten standard errors.
EXACT_PRECISION = 0.02
#: The relative standard error that `bound` needs.
BOUND_PRECISION = 0.1


class CheckFailed(AssertionError):
    """A claim did not hold, or the evidence was too weak to test it."""


@contextmanager
def hint(advice: str) -> Iterator[None]:
    """If anything in the ``with`` block fails, its error ends with this advice."""
    try:
        yield
    except Exception as error:
        unwritten = "This needs a step that is not written yet. " * isinstance(
            error, NotImplementedError
        )
        error.add_note(f"{unwritten}Hint: {advice}")
        raise


def holds(claim: str, condition: ArrayLike) -> None:
    """Every one of the conditions is true, and there is at least one.

    >>> holds("squares are not negative", np.arange(-3, 4) ** 2 >= 0)
    ✓ squares are not negative
    """
    values = np.asarray(condition)
    _require(claim, values.dtype == bool and values.size > 0, "it has no condition to test")
    _require(claim, values.all(), f"{np.count_nonzero(~values)} of {values.size} are false")
    report(claim)


def identical(claim: str, derived: Any, expected: Any) -> None:
    """Two sympy expressions, or two equally long lists of them, simplify to the same thing."""
    import sympy  # slow to import, and only derivations need it

    ours, theirs = (sympy.flatten([value]) for value in (derived, expected))
    _require(claim, len(ours) == len(theirs) > 0, "the two sides differ in length, or are empty")
    for left, right in zip(ours, theirs, strict=True):
        _require(claim, sympy.simplify(left - right) == 0, f"derived {left}, expected {right}")
    report(claim)


def close(
    claim: str, value: ArrayLike, expected: ArrayLike, *, within: float = 0, rel: float = 0
) -> None:
    """Numbers differ from those expected by at most `within` plus the fraction `rel`."""
    quoted(claim, value, expected, within=within, rel=rel)
    report(claim)


def quoted(
    claim: str, value: ArrayLike, expected: ArrayLike, *, within: float = 0, rel: float = 0
) -> None:
    """As `close`, for arithmetic and for a number that the prose quotes.

    Such a check tests the text and is no evidence for a result, so it passes in silence.
    """
    found, wanted = np.asarray(value, float), np.asarray(expected, float)
    _require(claim, found.size > 0 and wanted.size > 0, "it has no number to test")
    near = np.abs(found - wanted) <= within + rel * np.abs(wanted)
    _require(claim, near.all(), f"found {found}, expected {wanted}")


def mean(claim: str, samples: ArrayLike, expected: ArrayLike, *, scale: float = 0) -> None:
    """Independent samples, along the last axis, have the expected mean.

    The standard error may be at most 2% of that mean, or of `scale` for a mean near zero.
    """
    values, wanted = np.asarray(samples, float), np.asarray(expected, float)
    _require(claim, values.size > 0 and values.shape[-1] >= 100, "it needs 100 samples or more")
    found, error = values.mean(-1), values.std(-1, ddof=1) / np.sqrt(values.shape[-1])
    near = np.abs(found - wanted) <= STANDARD_ERRORS * error
    _require(claim, near.all(), f"found {found} ± {error}, expected {wanted}")
    sharp = error <= EXACT_PRECISION * np.maximum(np.abs(wanted), scale)
    _require(claim, sharp.all(), f"too few samples: the standard error is {error}")
    report(claim)


def exact(claim: str, formula: Curve, truth: Curve, *, rate: Rate = "ber") -> None:
    """A curve lies within five standard errors of a simulation made with ``precision=0.02``.

    `formula` may be a second simulation, made with another seed.
    """
    formula, truth = _comparable(claim, formula, truth, EXACT_PRECISION, rate)
    error = np.hypot(formula.ber_stderr, truth.ber_stderr)
    near = np.abs(formula.ber - truth.ber) <= STANDARD_ERRORS * error + 1e-6 * truth.ber
    _require(claim, near.all(), _mismatch(formula, truth, ~near))
    report(claim)


def bound(claim: str, formula: Curve, truth: Curve, *, rate: Rate = "ber") -> None:
    """A curve is nowhere significantly below the truth: a simulation, or exact theory."""
    formula, truth = _comparable(claim, formula, truth, BOUND_PRECISION, rate)
    below = _significantly_below(formula, truth)
    _require(claim, not below.any(), _mismatch(formula, truth, below))
    report(claim)


def not_a_bound(claim: str, formula: Curve, truth: Curve, *, rate: Rate = "ber") -> None:
    """A curve is significantly below the truth at one point or more."""
    formula, truth = _comparable(claim, formula, truth, np.inf, rate)
    _require(claim, _significantly_below(formula, truth).any(), "it is nowhere clearly below")
    report(claim)


def approximation(
    claim: str,
    formula: Curve,
    truth: Curve,
    *,
    db: float,
    ber: Iterable[float] | None = None,
    ser: Iterable[float] | None = None,
    fer: Iterable[float] | None = None,
) -> None:
    """A curve reaches each level in `ber`, `ser` or `fer` within `db` of where the truth does."""
    rate, given = _arguments.one_rate(ber, ser, fer=fer)
    levels = list(given)
    _require(claim, len(levels) > 0, "it has no level to test")
    for level in levels:
        _gap(claim, _judged(formula, rate), _judged(truth, rate), level, 0, db)
    report(claim)


def gap(
    claim: str,
    worse: Curve,
    better: Curve,
    *,
    db: float,
    within: float,
    ber: float | None = None,
    ser: float | None = None,
    fer: float | None = None,
) -> None:
    """To reach a level, one curve needs `db` more than the other, give or take `within`."""
    rate, level = _arguments.one_rate(ber, ser, fer=fer)
    _gap(claim, _judged(worse, rate), _judged(better, rate), level, db, within)
    report(claim)


def _judged(curve: Curve, rate: Rate) -> Curve:
    """A copy whose `ber` holds the rate under test."""
    _arguments.option("rate", rate, RATES)
    return replace(curve, ber=getattr(curve, rate), ber_stderr=getattr(curve, f"{rate}_stderr"))


def _gap(claim: str, first: Curve, second: Curve, ber: float, db: float, within: float) -> None:
    try:
        found = first.snr_at(ber) - second.snr_at(ber)
        error = np.hypot(_snr_error(first, ber), _snr_error(second, ber))
    except ValueError as problem:
        raise CheckFailed(f"{claim}: {problem}") from None
    _require(claim, 3 * error <= within, f"too few trials: the gap is uncertain by {error:.2f} dB")
    _require(claim, abs(found - db) <= within, f"the gap at {ber:g} is {found:.2f} dB")


def _snr_error(curve: Curve, ber: float) -> float:
    """How far one standard error moves the SNR at which the curve crosses `ber`."""
    return curve.snr_at(ber) - replace(curve, ber=curve.ber - curve.ber_stderr).snr_at(ber)


def _significantly_below(formula: Curve, truth: Curve) -> Any:
    return formula.interval(_CONFIDENCE)[1] * (1 + 1e-6) < truth.interval(_CONFIDENCE)[0]


def _comparable(
    claim: str, formula: Curve, truth: Curve, precision: float, rate: Rate
) -> tuple[Curve, Curve]:
    same_points = len(formula) == len(truth) > 0 and np.allclose(formula.snr_db, truth.snr_db)
    _require(claim, same_points, "the curves must have the same SNR points, and at least one")
    _require(claim, formula is not truth, "a curve cannot be its own check")
    formula, truth = _judged(formula, rate), _judged(truth, rate)
    for curve in (formula, truth):
        _require(claim, np.isfinite(curve.ber).all(), f"'{curve.label}' is not finite")
        if curve.kind == "simulation" and np.isfinite(precision):
            vague: Reals = curve.snr_db[
                (curve.ber == 0) | (curve.ber_stderr > precision * curve.ber)
            ]
            reason = f"too few trials at {vague} dB: simulate with precision={precision}"
            _require(claim, vague.size == 0, reason)
    if formula.kind != "simulation" and precision == EXACT_PRECISION:
        vague = formula.snr_db[formula.ber_stderr > precision * formula.ber]
        _require(claim, vague.size == 0, f"the formula's sample is too small at {vague} dB")
    return formula, truth


def _mismatch(formula: Curve, truth: Curve, where: Any) -> str:
    return (
        f"at {truth.snr_db[where]} dB '{formula.label}' gives {formula.ber[where]}, "
        f"and '{truth.label}' gives {truth.ber[where]} ± {truth.ber_stderr[where]}"
    )


def _require(claim: str, condition: Any, reason: str) -> None:
    if not condition:
        raise CheckFailed(f"{claim}: {reason}")
