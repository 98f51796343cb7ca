"""What the general estimator needs of a surface: each element's phase, and the sums they give."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from risbook._types import Complexes, Integers, Singles
from risbook.kernels.aiming import Aimed, steer
from risbook.kernels.fading import split_parts
from risbook.kernels.stages import receive_all


@dataclass(frozen=True, eq=False)
class Surface:
    """Its elements fade independently. Channels are (uses, antennas, 2, elements).

    Attributes:
        draw: New channels.
        steer: θ, (uses, 2, elements), for channels and their bits, (uses or 1, bits).
        source: The signals, given the bits and the sums Hθ.
        cost: Rough nanoseconds to steer one channel.
        balanced: The scheme, if its solver balances several targets.
    """

    antennas: int
    elements: int
    draw: Callable[[np.random.Generator, int], Singles]
    steer: Callable[[Singles, Integers], Singles]
    source: Callable[[Integers, Complexes], Complexes]
    cost: int
    balanced: Aimed | None = None

    @classmethod
    def aimed(cls, scheme: Aimed, draw: Any, source: Any = None) -> "Surface":
        """With the compiled solvers."""

        def phases(matrices: Singles, bits: Integers) -> Singles:
            aims, copies = scheme.aims(scheme.pack(bits)), len(matrices) // len(bits)
            return steer(
                scheme, matrices, aims.chosen.repeat(copies, 0), aims.turns.repeat(copies, 0)
            )

        def with_symbol(bits: Integers, sums: Complexes) -> Complexes:
            return sums if carrier else sums * scheme.aims(scheme.pack(bits)).source[:, None]  # type: ignore[index]

        first = scheme.aims(scheme.pack(np.zeros((1, scheme.bits), np.int64)))
        targets, carrier = first.chosen.shape[1], first.source is None
        cost = (targets * (targets + 2) + scheme.antennas) * (scheme.elements + 20) // 2
        balanced = scheme if scheme.optimal else None
        sizes = scheme.antennas, scheme.elements
        return cls(*sizes, draw, phases, source or with_symbol, cost, balanced)

    @classmethod
    def plain(
        cls, antennas: int, elements: int, draw: Any, reflection: Any, source: Any
    ) -> "Surface":
        """With a `reflection` in NumPy."""

        def phases(matrices: Singles, bits: Integers) -> Singles:
            each = bits.repeat(len(matrices) // len(bits), 0)
            return split_parts(np.asarray(reflection(each, as_complex(matrices))))

        return cls(antennas, elements, draw, phases, source, (50 + 5 * antennas) * elements)

    def sums(self, matrices: Singles, message: Integers) -> tuple[Singles, Complexes]:
        """θ and Hθ, for one message on every channel or for one each."""
        theta = self.steer(matrices, np.atleast_2d(message))
        return theta, receive_all(matrices, theta)

    def signals(self, messages: Integers, sums: Complexes) -> Complexes:
        """From sums to signals, both (channels, messages, antennas)."""
        bits = np.tile(messages, (len(sums), 1))
        return self.source(bits, sums.reshape(len(bits), -1)).reshape(sums.shape)

    def slopes(self, message: Integers, gradient: Complexes) -> Singles:
        """How a gradient with respect to the sums acts on each element, (antennas, 2, elements).

        A solver shares what one target loses among all that it balances, and so does the slope.
        """
        slopes = np.repeat(gradient[:, None], self.elements, axis=1)
        if self.balanced is not None:
            aims = self.balanced.aims(self.balanced.pack(message[None]))
            for share in self.balanced.shares:
                chosen, turns = aims.chosen[0, share.targets], aims.turns[0, share.targets]
                units, together = turns / np.abs(turns), 1 / np.abs(turns)
                own = (units.conj() * gradient[chosen]).real
                change = units * (together * (together @ own) / (together @ together) - own)
                for antenna, each in zip(chosen, change, strict=True):
                    slopes[antenna, share.elements] += each
        return split_parts(slopes)


def as_complex(matrices: Singles) -> Complexes:
    return matrices[..., 0, :] + 1j * matrices[..., 1, :].astype(float)
