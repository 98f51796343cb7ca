"""Evaluate and invert a link's formulas."""

import warnings
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from risbook import _arguments
from risbook._arguments import MAX_SNR_DB
from risbook._types import Rate, Reals
from risbook.link import Formula, Link, check_link
from risbook.results.curve import Curve

MIN_BER = 1e-100
_SEARCH_DB = (-MAX_SNR_DB, -100, -70, *range(-50, 41, 10), 70, 100, MAX_SNR_DB)
_MAX_RELATIVE_ERROR = 0.2
_POSSIBLE = {"ber": 0.5, "ser": 1}
_ROUNDING = 1.001  # quadrature may overshoot a rate of exactly 1/2


class RangeWarning(UserWarning):
    """An approximation was used outside its stated range, and may be far from the truth."""


def theory(
    link: Link, snr_db: ArrayLike, *, method: str | None = None, per_bit: bool = False
) -> Curve:
    """Predict a link's error rates. The curve's `kind` says if they are exact, bounds or neither.

    Args:
        link: The scheme, its sizes and its channel.
        snr_db: One value of Es/N0 in dB, or a sequence of them.
        method: A formula's name. The default is the most accurate one for this link.
        per_bit: Read `snr_db` as Eb/N0. The curve's `snr_db` is still Es/N0.

    Warns:
        RangeWarning: If an approximation is used outside its range, or gives an impossible rate.

    >>> from risbook import RQSSK
    >>> curve = theory(RQSSK(elements=16, antennas=2, phases="equal"), 0)
    >>> curve.kind, f"{curve.ber[0]:.4e}"
    ('exact', '1.5669e-03')
    """
    name, formula = _choose(link, method)
    snr = _arguments.snr_points(snr_db) + _arguments.flag("per_bit", per_bit) * link.bits_db
    rates = [formula.estimate("ber", n) + formula.estimate("ser", n) for n in 10 ** (-snr / 10)]
    ber, ber_stderr, ser, ser_stderr = np.transpose(rates)
    _check_range(link, name, formula, "ber", ber, ber_stderr)
    _check_range(link, name, formula, "ser", ser, ser_stderr)
    return Curve(
        link=link,
        snr_db=snr,
        ber=ber,
        ber_stderr=ber_stderr,
        ser=ser,
        ser_stderr=ser_stderr,
        trials=np.zeros(len(snr), np.int64),
        stop=np.full(len(snr), ""),
        kind=formula.kind,
        method=name,
        title=formula.title,
    )


def required_snr(
    link: Link,
    *,
    ber: float | None = None,
    ser: float | None = None,
    method: str | None = None,
    per_bit: bool = False,
) -> float:
    """The Es/N0 in dB at which `theory` falls to `ber` or `ser`, or the Eb/N0 with `per_bit`.

    Raises:
        ValueError: If the link's error floor lies above that rate. The message gives the floor.
            Also if the formula averages over sampled channels, and they are too few for it.

    Warns:
        RangeWarning: If the link or the rate lies outside an approximation's range.

    >>> from risbook import RQSSK
    >>> round(required_snr(RQSSK(elements=128, antennas=4), ber=1e-5), 1)
    -23.8
    """
    name, formula = _choose(link, method)
    rate, level = _arguments.one_rate(ber, ser)
    level = _arguments.real(rate, level, MIN_BER, 0.5 if rate == "ber" else 1, open_ends=True)
    offset = _arguments.flag("per_bit", per_bit) * link.bits_db
    if getattr(formula, rate) is None:
        raise ValueError(f"{rate} is not given by the {formula.title} of '{link.label}'")
    _check_range(link, name, formula, rate, np.array([level]), np.zeros(1))

    def predicted(snr_db: float) -> tuple[float, float]:
        return formula.estimate(rate, 10 ** (-snr_db / 10))

    def excess(snr_db: float) -> float:
        return float(np.log(max(predicted(snr_db)[0], MIN_BER / 2) / level))

    if excess(-MAX_SNR_DB) <= 0:
        raise ValueError(
            f"{rate}={level:g} is above {predicted(-MAX_SNR_DB)[0]:.3g}, which {formula.title} "
            f"gives for {link.label} in pure noise"
        )
    # Walk upwards, because an approximation need not fall all the way.
    for low, high in pairwise(_SEARCH_DB):
        if excess(high) > 0:
            continue
        snr_db = float(optimize.brentq(excess, low, high, xtol=1e-6))
        if predicted(snr_db)[1] > _MAX_RELATIVE_ERROR * level:
            raise ValueError(
                f"{rate}={level:g} is too low for the {formula.title}: a few rare channels of its "
                "sample decide it. Use simulate(), and the curve's snr_at()"
            )
        return snr_db - offset
    raise ValueError(
        f"{link.label} never reaches {rate}={level:g}: it has an error floor at "
        f"{predicted(MAX_SNR_DB)[0]:.2e} ({formula.title})"
    )


def default_method(link: Link) -> str | None:
    return next((name for name, each in link._formulas().items() if each.default), None)


def _choose(link: Link, method: str | None) -> tuple[str, Formula]:
    check_link(link)
    formulas, name = link._formulas(), default_method(link) if method is None else method
    if link._frame_uses:
        raise ValueError(
            "link has no theory, since it has a code: use simulate(), and gmi() for a limit"
        )
    if not formulas or name is None:
        raise ValueError(
            f"link has no theory: no formula covers the detector, channel and impairments of "
            f"'{link.label}', or a subclass changes it. Use simulate(), and the curve's snr_at() "
            "for a required SNR"
        )
    return name, formulas[_arguments.option(f"method for '{link.label}'", name, formulas)]


def _check_range(
    link: Link, name: str, formula: Formula, rate: Rate, values: Reals, stderr: Reals
) -> None:
    reason = _doubt(formula, rate, values, stderr)
    if getattr(formula, rate) is None or not reason:
        return
    best, better = default_method(link), "simulate()"
    if best not in (None, name) and not _doubt(link._formulas()[best], rate, values, stderr):
        better = f"method='{best}'"
    message = f"'{link.label}' is outside the range of method='{name}': {reason}. Use {better}"
    warnings.warn(message, RangeWarning, stacklevel=3)


def _doubt(formula: Formula, rate: Rate, values: Reals, stderr: Reals) -> str:
    """Why these predicted rates cannot be trusted, or nothing if they can."""
    if formula.kind != "approximation":
        return ""
    if formula.outside:
        return formula.outside
    low, high, word = formula.low, min(formula.high, _POSSIBLE[rate]), rate.upper()
    if low >= high:
        return f"the surface is too small for it to hold at any {word}"
    span = f"it holds for {word}s {f'from {low:.2g} ' if low > 0 else ''}up to {high:g}"
    if values.max() > _POSSIBLE[rate] * _ROUNDING:
        return f"{span}, and gives an impossible {values.max():.3g}"
    if len(beyond := values[(values < low) | (values > high * _ROUNDING)]):
        return f"{span}, not {beyond[0]:.3g}"
    if (stderr > _MAX_RELATIVE_ERROR * values).any():
        return f"it holds while its sample's standard error is below {_MAX_RELATIVE_ERROR:.0%}"
    return ""
