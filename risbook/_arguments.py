"""Argument checks. Each returns the value in plain form, or raises an error that names it."""

import difflib
import itertools
import numbers
import reprlib
import secrets
from collections.abc import Iterable
from typing import Any

import numpy as np

from risbook._types import RATES, Rate, Reals

MAX_SEED = 2**128 - 1
MAX_SNR_DB = 200.0
MAX_SNR_POINTS = 10_000


def integer(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer from {low:,} to {high:,}, not {_brief(value)}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, not {int(value):,}")
    return int(value)


def count(name: str, value: Any, high: int) -> int:
    """A positive integer, which may be written as a whole float such as 1e6."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return integer(name, value, 1, high)


def seed(value: Any) -> int:
    """The seed that was given, or a new one for None."""
    # 36 bits are 11 digits, which a spreadsheet or a JSON reader keeps whole.
    return secrets.randbits(36) if value is None else integer("seed", value, 0, MAX_SEED)


def power_of_two(name: str, value: Any, low: int, high: int) -> int:
    allowed = f"a power of two from {low:,} to {high:,}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, {allowed}, not {_brief(value)}")
    if not low <= int(value) <= high or int(value).bit_count() != 1:
        raise ValueError(f"{name} must be {allowed}, not {int(value):,}")
    return int(value)


def real(name: str, value: Any, low: float, high: float, *, open_ends: bool = False) -> float:
    allowed = f"above {low:g} and below {high:g}" if open_ends else f"from {low:g} to {high:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number {allowed}, not {_brief(value)}")
    number: Any = value
    if not (low < number < high if open_ends else low <= number <= high):
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {_brief(value)}")
    return bool(value)


def option(name: str, value: Any, allowed: Iterable[str]) -> str:
    choices = list(allowed)
    message = f"{name} must be one of {', '.join(map(repr, choices))}, not {_brief(value)}"
    if not isinstance(value, str):
        raise TypeError(message)
    if value not in choices:
        close = difflib.get_close_matches(value.lower(), choices, n=1)
        raise ValueError(f"{message}. Did you mean {close[0]!r}?" if close else message)
    return value


def one_rate(ber: Any, ser: Any, **more: Any) -> tuple[Rate, Any]:
    """Which of these arguments was given, and its value."""
    levels = {"ber": ber, "ser": ser, **more}
    given: Any = [(name, level) for name, level in levels.items() if level is not None]
    if len(given) != 1:
        choices = (f"{name}, a {RATES[name].lower()}" for name in levels)
        raise TypeError(f"give either {', or '.join(choices)}")
    return given[0]


def instance(name: str, value: Any, kind: type, example: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {example}, not {_brief(value)}")


def shape(name: str, value: Any, /, **axes: int | None) -> None:
    """An array has these named axes. A length of None allows any."""
    found = np.shape(value)
    if len(found) != len(axes) or any(
        length not in (None, size) for length, size in zip(axes.values(), found, strict=True)
    ):
        wanted = ", ".join(axis if n is None else f"{n} {axis}" for axis, n in axes.items())
        given = "None" if value is None else f"shape {found}"
        raise ValueError(f"{name} must be an array of shape ({wanted}), not {given}")


def snr_points(snr_db: Any) -> Reals:
    """One SNR or a flat sequence of them, as a new one-dimensional array."""
    wrong_type = f"snr_db must be a number or a flat sequence of numbers, not {_brief(snr_db)}"
    if isinstance(snr_db, np.ndarray):
        snr_db = np.atleast_1d(snr_db)
    if isinstance(snr_db, str | bytes | dict | set):
        raise TypeError(wrong_type)
    source = snr_db if isinstance(snr_db, Iterable) else [snr_db]
    # Reading one past the limit refuses range(10**12) without building it.
    values = list(itertools.islice(source, MAX_SNR_POINTS + 1))
    if not values:
        raise ValueError("snr_db is empty: give at least one SNR, in dB")
    if len(values) > MAX_SNR_POINTS:
        raise ValueError(f"snr_db may have at most {MAX_SNR_POINTS:,} points")
    if not all(isinstance(value, numbers.Real) for value in values):
        raise TypeError(wrong_type)
    return np.array([real("snr_db", value, -MAX_SNR_DB, MAX_SNR_DB) for value in values])


def _brief(value: Any) -> str:
    return reprlib.repr(value)
