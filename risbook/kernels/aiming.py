"""Steer a surface at any set of targets, and hand θ on to the stages that follow."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels import maxmin, two_targets
from risbook.kernels.jit import kernel, loop
from risbook.physics.labels import to_index

_TINY = np.float32(1e-30)


class Aims(NamedTuple):
    """What each use's message asks for."""

    chosen: Integers  # (uses, targets): the antennas
    turns: Complexes  # (uses, targets): the direction in which each should receive
    source: Complexes | None = None  # (uses,): the symbol, if not a plain carrier


class Share(NamedTuple):
    """A run of elements, and the targets that it serves."""

    elements: slice
    targets: slice


#: The noiseless (antennas, uses) values that a receiver expects for some aims.
Expect: TypeAlias = Callable[[Aims], Complexes]
#: Given received values, (2, antennas, uses), it returns each use's wrong bits.
Counter: TypeAlias = Callable[[Singles], Integers]


class Aimed(ABC):
    """A scheme whose messages name targets. The last axis of messages counts channel uses."""

    elements: int
    antennas: int
    bits: int
    optimal: bool

    @property
    def shares(self) -> list[Share]:
        return [Share(slice(None), slice(None))]

    @property
    def expectations(self) -> int:
        """How many times `counter` calls `expect`. With none, the receiver is blind."""
        return 0

    @abstractmethod
    def draw_messages(self, rng: np.random.Generator, uses: int) -> Integers: ...

    def pack(self, bits: Integers) -> Integers:
        """The messages for (uses, bits) bits."""
        return to_index(bits)

    @abstractmethod
    def aims(self, messages: Integers) -> Aims: ...

    @abstractmethod
    def counter(self, messages: Integers, expect: Expect) -> Counter: ...


def blind(aims: Aims) -> Complexes:
    raise AssertionError("a blind receiver expects nothing")


def steer(scheme: Aimed, matrices: Singles, rows: Integers, turns: Complexes) -> Singles:
    """θ, (uses, 2, elements). Each target has a row of `matrices`, of about unit power."""
    theta = np.empty((len(matrices), 2, scheme.elements), np.float32)
    for share in scheme.shares:
        start, stop, _ = share.elements.indices(scheme.elements)
        own = np.ascontiguousarray(rows[:, share.targets])
        solve = {1: _one, 2: _two}.get(own.shape[1], _many)
        pulls: Any = turns[:, share.targets].astype(np.complex64, order="C")
        solve(matrices, own, pulls, start, stop - start, scheme.optimal, theta)
    return theta


@loop
def _fill_targets(
    matrix: Singles, rows: Integers, turns: Complexes, start: int, targets: Singles
) -> None:
    """Each target is its turn times the conjugate of its row."""
    for t in range(len(rows)):
        re, im = matrix[rows[t], 0, start:], matrix[rows[t], 1, start:]
        a, b = turns[t].real, turns[t].imag
        for i in range(targets.shape[2]):
            targets[t, 0, i], targets[t, 1, i] = a * re[i] + b * im[i], b * re[i] - a * im[i]


@loop
def _place(found: Singles, start: int, theta: Singles) -> None:
    for part in range(2):
        out = theta[part, start:]
        for i in range(found.shape[1]):
            out[i] = found[part, i]


@kernel
def _one(
    matrices: Singles,
    rows: Integers,
    turns: Complexes,
    start: int,
    size: int,
    optimal: bool,
    theta: Singles,
) -> None:
    targets = np.empty((1, 2, size), np.float32)
    u = targets[0]
    for use in range(len(rows)):
        _fill_targets(matrices[use], rows[use], turns[use], start, targets)
        for i in range(size):
            squared = u[0, i] * u[0, i] + u[1, i] * u[1, i]
            inverse = np.float32(1) / np.sqrt(squared + _TINY)
            u[0, i] = u[0, i] * inverse if squared > _TINY else np.float32(1)
            u[1, i] *= inverse
        _place(u, start, theta[use])


@kernel
def _two(
    matrices: Singles,
    rows: Integers,
    turns: Complexes,
    start: int,
    size: int,
    optimal: bool,
    theta: Singles,
) -> None:
    targets, found = np.empty((2, 2, size), np.float32), np.empty((2, size), np.float32)
    u, v = targets[0], targets[1]
    for use in range(len(rows)):
        _fill_targets(matrices[use], rows[use], turns[use], start, targets)
        two_targets.blend(u, v, two_targets.balance(u, v, optimal, False)[0], found)
        _place(found, start, theta[use])


@kernel
def _many(
    matrices: Singles,
    rows: Integers,
    turns: Complexes,
    start: int,
    size: int,
    optimal: bool,
    theta: Singles,
) -> None:
    targets = np.empty((rows.shape[1], 2, size), np.float32)
    space = maxmin.workspace(targets)
    for use in range(len(rows)):
        _fill_targets(matrices[use], rows[use], turns[use], start, targets)
        maxmin.steer(targets, optimal, space)
        _place(space[0], start, theta[use])
