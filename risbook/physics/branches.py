"""How a scheme's bits lie on the receive antennas, as far as a blind receiver can read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from risbook._types import Complexes, Integers
from risbook.physics.codebooks import Codebook
from risbook.physics.labels import to_index


def coordinates(values: Complexes) -> Any:
    """Complex (..., n) as single-precision (..., 2n): each real part, then its imaginary part."""
    return np.ascontiguousarray(values, np.complex64).view(np.float32)


@dataclass(frozen=True)
class Branch:
    """Some bits choose the active places, and others a symbol for each. The rest are idle.

    Attributes:
        part: What a place is: each antenna's ``"real"`` part, its ``"imag"`` part or ``"both"``.
        index: Where the bits that choose the places stand in a message.
        symbols: For each active place in ascending order, where its symbol's bits stand.
        codebook: The sets of places that may be active. None is any one of them.
        joint: Whether all the antennas together are one place.
    """

    part: Literal["real", "imag", "both"]
    index: Sequence[int]
    symbols: Sequence[Sequence[int]]
    codebook: Codebook | None = None
    joint: bool = False

    @property
    def width(self) -> int:
        """How many bits it carries."""
        return len(self.index) + sum(map(len, self.symbols))

    def joined(self) -> "Branch":
        """The same bits as one symbol, which all the antennas show together."""
        bits = [*self.index, *(bit for symbol in self.symbols for bit in symbol)]
        return Branch(self.part, (), [bits], joint=True)

    def places(self, received: Complexes) -> Any:
        """(uses, antennas) values as (uses, places, coordinates)."""
        parts = coordinates(received).reshape(len(received), -1, 2)
        kept = {"real": slice(0, 1), "imag": slice(1, 2), "both": slice(None)}[self.part]
        values = np.ascontiguousarray(parts[..., kept])
        return values.reshape(len(values), 1, -1) if self.joint else values

    def unpack(self, bits: Integers) -> tuple[Integers, Integers]:
        """The active places and the labels of their symbols, each (uses, active)."""
        index = to_index(bits[:, np.array(self.index, int)])
        chosen = index[:, None] if self.codebook is None else self.codebook.subset(index)
        return chosen, to_index(bits[:, np.array(self.symbols, int)])

    @property
    def order(self) -> tuple[Integers, Integers]:
        """The codebook's `skipped` and `last`."""
        if self.codebook is not None:
            return self.codebook.skipped, self.codebook.last
        places = 2 ** len(self.index)
        return np.tile([1, 0], (places, 1)), np.array([places - 1])
