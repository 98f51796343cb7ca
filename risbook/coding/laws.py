"""What a blind receiver knows of a branch: a Gaussian law for each symbol and an idle place."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from risbook._types import Complexes, Integers, Reals
from risbook.physics.branches import Branch

_MOST_TURNED = 256


class Law(NamedTuple):
    """Each array has a row for each coordinate, and a column for each symbol and the idle place.

    A joint branch's coordinates may be correlated, so they are taken along its principal `axes`.
    """

    means: Reals
    variances: Reals
    axes: Reals | None


def turned(values: Any, axes: Reals | None) -> Any:
    return (
        values
        if axes is None
        else np.einsum("upc,ca->upa", values, axes.astype(values.dtype), order="C")
    )


def learn(
    branches: list[Branch], sample: Callable[[], Iterable[tuple[Integers, Complexes]]]
) -> list[Law]:
    """`sample` gives the same pieces each time: bits, and the noiseless signals that they gave."""

    def gather(axes: list[Reals | None]) -> list[_Sums]:
        totals = [_Sums(*each) for each in zip(branches, axes, strict=True)]
        for piece in sample():
            for sums in totals:
                sums.add(*piece)
        return totals

    totals = gather([None] * len(branches))
    axes = [sums.principal_axes() for sums in totals]
    if any(each is not None for each in axes):
        totals = gather(axes)
    return [sums.law() for sums in totals]


class _Sums:
    def __init__(self, branch: Branch, axes: Reals | None) -> None:
        self._branch, self._axes, self._idle = branch, axes, 2 ** len(branch.symbols[0])
        self._counts: Any = 0
        self._sums: Any = 0
        self._squares: Any = 0
        self._products: Any = 0

    def add(self, bits: Integers, signal: Complexes) -> None:
        values = turned(self._branch.places(signal).astype(float), self._axes)
        kinds = np.full(values.shape[:2], self._idle)
        np.put_along_axis(kinds, *self._branch.unpack(bits), axis=1)
        kind, columns, size = kinds.ravel(), values.reshape(kinds.size, -1).T, self._idle + 1
        self._counts += np.bincount(kind, minlength=size)
        self._sums += np.array([np.bincount(kind, column, size) for column in columns])
        self._squares += np.array([np.bincount(kind, column**2, size) for column in columns])
        if self._branch.joint and 1 < len(columns) <= _MOST_TURNED:
            self._products += np.einsum("au,bu->ab", columns, columns)

    def principal_axes(self) -> Reals | None:
        """Those of the spread about each symbol's mean."""
        if not np.ndim(self._products):
            return None
        between = self._sums / np.maximum(self._counts, 1) @ self._sums.T
        return np.linalg.eigh(self._products - between)[1]

    def law(self) -> Law:
        means, powers = (each / np.maximum(self._counts, 1) for each in (self._sums, self._squares))
        # Single precision leaves a spread of its own. With no idle place, its law cannot matter.
        power = self._squares.mean(axis=0).sum() / self._counts.sum()
        variances = np.maximum(powers - means**2, 0) + 1e-12 * power
        return Law(means, np.where(self._counts, variances, power), self._axes)
