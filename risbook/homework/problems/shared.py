"""Numbers that several problems draw."""

import numpy as np

from risbook._types import Complexes
from risbook.homework.problem import Draw

SNR = "E_s/N_0"
#: Whole lengths at right angles, which a pencil can co-phase.
UPRIGHT = [size * turn for size in (1, 2, 3) for turn in (1, 1j, -1, -1j)]
SMALL = [complex(a, b) for a in range(-2, 3) for b in range(-2, 3) if a or b]


def matrix(draw: Draw, entries: list[complex], rows: int, columns: int) -> Complexes:
    return np.array([[draw(entries) for _ in range(columns)] for _ in range(rows)], complex)


def written(z: complex) -> str:
    """
    >>> written(2 - 1j), written(3j), written(-1)
    ('2 − j', '3j', '-1')
    """
    size = "j" if abs(z.imag) == 1 else f"{abs(z.imag):g}j"
    if z.real and z.imag:
        return f"{z.real:g} {'−' if z.imag < 0 else '+'} {size}"
    return "-" * int(z.imag < 0) + size if z.imag else f"{z.real:g}"


def table(rows: Complexes, heading: str = "element", last: str = "") -> str:
    """A row for each antenna. `last` names the last column, if it holds something else."""
    names = [f"{heading} {i + 1}" for i in range(rows.shape[1])]
    lines = [["", *names[:-1], last or names[-1]]]
    lines += [[f"antenna {k}", *map(written, row)] for k, row in enumerate(rows)]
    return f"<table>{''.join('<tr><td>' + '<td>'.join(line) for line in lines)}</table>"


def snr_for(draw: Draw, gain: float, low: float, high: float) -> tuple[float, float]:
    """An SNR and its N0, which this power gain raises to between `low` and `high` dB."""
    snr_db = round(draw.decimal(low, high) - db(gain), 1) + 0.0
    return snr_db, 10 ** (-snr_db / 10)


def db(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def mean_gain(elements: float) -> float:
    return float(elements * np.sqrt(np.pi) / 2)
