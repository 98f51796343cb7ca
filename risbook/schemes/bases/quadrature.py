"""The bit mapping and greedy detector of schemes with an I target and a Q target."""

from dataclasses import dataclass

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.physics.branches import Branch
from risbook.physics.detectors import strongest
from risbook.physics.labels import to_bits, to_index
from risbook.rare.dangers import Branches
from risbook.schemes.bases.receive_index import ReceiveIndexLink
from risbook.theory.sampled.contests import Reading


@dataclass(frozen=True, kw_only=True)
class QuadratureLink(ReceiveIndexLink):
    """The first half of the bits goes to the real part and the second to the imaginary part.

    Each half names an antenna and then, with `polarity`, a sign: 0 is + and 1 is −.
    """

    polarity: bool = True

    def __post_init__(self) -> None:
        self._keep("polarity", _arguments.flag("polarity", self.polarity))
        super().__post_init__()

    @property
    def bits(self) -> int:
        return 2 * self._branch_bits

    @property
    def _branch_bits(self) -> int:
        return self.index_bits + self.polarity

    def targets(self, bits: Integers, channel: Complexes) -> tuple[Complexes, Complexes]:
        """The targets u and v, each (uses, elements), that the bits select.

        Re Σ conj(uᵢ)·θᵢ is the signed real part at the I antenna, and the same sum over v is
        the signed imaginary part at the Q antenna.
        """
        antennas, signs = self._unpack(self._checked_bits(bits, channel))
        rows = signs * channel[np.arange(len(channel))[:, None], antennas[:, :, 0]].conj()
        return rows[:, 0], 1j * rows[:, 1]

    def _unpack(self, bits: Integers) -> tuple[Integers, Reals]:
        """The I and Q antennas, and their signs, each (uses, 2, 1)."""
        halves = bits[:, : 2 * self._branch_bits].reshape(len(bits), 2, 1, self._branch_bits)
        return to_index(halves[..., : self.index_bits]), np.where(
            self.polarity * halves[..., -1], -1.0, 1.0
        )

    def _offer_branches(self) -> list[Branch]:
        index, half = self.index_bits, self._branch_bits
        amplitude = range(2 * half, self.bits)  # the source's, which both parts show
        return [
            Branch("real", range(index), [[*range(index, half), *amplitude]]),
            Branch(
                "imag", range(half, half + index), [[*range(half + index, 2 * half), *amplitude]]
            ),
        ]

    def _readings(self) -> list[Reading]:
        signs = np.array([1, -1] if self.polarity else [1])
        return [Reading(branch, signs) for branch in self._offer_branches()]

    def _greedy_dangers(self) -> Branches:
        return Branches(self.antennas, self._greedy, 1, self._unpack)

    def _greedy(self, received: Complexes, channel: Complexes) -> Integers:
        return self._read_branches(received)

    def _read_branches(self, received: Complexes) -> Integers:
        decided = []
        for part in (received.real, received.imag):
            antenna, value = strongest(part)
            decided.append(to_bits(antenna, self.index_bits))
            if self.polarity:
                decided.append(to_bits(value < 0, 1))
        return np.concatenate(decided, axis=-1)
