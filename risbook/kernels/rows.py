"""Arithmetic on one antenna's row of the channel, a (2, elements) array."""

from typing import Any

import numpy as np

from risbook._types import Singles
from risbook.kernels.jit import loop


@loop
def receive(row: Singles, theta: Singles) -> Any:
    """The real and imaginary parts of Σ hᵢθᵢ."""
    re = im = np.float32(0)
    for i in range(row.shape[1]):
        re += row[0, i] * theta[0, i] - row[1, i] * theta[1, i]
        im += row[0, i] * theta[1, i] + row[1, i] * theta[0, i]
    return re, im


@loop
def signed_targets(
    row_m: Singles, row_n: Singles, sign_m: Any, sign_n: Any, u: Singles, v: Singles
) -> None:
    """Write u = ±conj(h_m) and v = ±j·conj(h_n)."""
    for i in range(row_m.shape[1]):
        u[0, i], u[1, i] = sign_m * row_m[0, i], -sign_m * row_m[1, i]
    for i in range(row_n.shape[1]):
        v[0, i], v[1, i] = sign_n * row_n[1, i], sign_n * row_n[0, i]
