"""The bit mapping and greedy detector of schemes with several active antennas in each branch."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.kernels.families.grqsm import FastSubsets
from risbook.link import Formula, Receiver
from risbook.physics.branches import Branch
from risbook.physics.codebooks import MAX_ANTENNAS, Codebook
from risbook.physics.labels import to_bits, to_index
from risbook.rare.dangers import Branches
from risbook.schemes.bases.sampled import greedy_formulas
from risbook.schemes.bases.surface import FedLink
from risbook.theory.sampled.contests import Reading


@dataclass(frozen=True, kw_only=True)
class SubsetLink(FedLink):
    """The first half of the bits goes to the real parts and the second to the imaginary parts.

    Each half names a codeword, and then a sign for each of its antennas in ascending order.
    """

    antennas: int
    active: int
    phases: Literal["optimal", "equal"] = "optimal"
    _detector_needs_channel = False
    _constant_envelope = _scale_free = True

    def __post_init__(self) -> None:
        self._keep("antennas", _arguments.integer("antennas", self.antennas, 1, MAX_ANTENNAS))
        self._keep("active", self.codebook.active)
        _arguments.option("phases", self.phases, ["optimal", "equal"])
        super().__post_init__()

    @cached_property
    def codebook(self) -> Codebook:
        """The subsets of antennas that a branch may activate."""
        return Codebook(self.antennas, self.active)

    @property
    def bits(self) -> int:
        return 2 * (self.codebook.bits + self.active)

    def targets(self, bits: Integers, channel: Complexes) -> Complexes:
        """The I targets ±conj(c_m), then the Q targets ±j·conj(c_n): (uses, targets, elements)."""
        chosen, signs = self._unpack(self._checked_bits(bits, channel))
        turns = (signs * np.array([[1], [1j]])).reshape(len(channel), -1, 1)
        rows = channel[np.arange(len(channel))[:, None], chosen.reshape(len(channel), -1)]
        return turns * rows.conj()

    def _stage_detect(self, known: Complexes) -> Receiver:
        return self._read

    def _unpack(self, bits: Integers) -> tuple[Integers, Reals]:
        """The I and Q antennas, and their signs, each (uses, 2, active)."""
        halves = bits.reshape(len(bits), 2, self.bits // 2)
        chosen = self.codebook.subset(to_index(halves[:, :, : -self.active]))
        return chosen, np.where(halves[:, :, -self.active :], -1.0, 1.0)

    def _read(self, received: Complexes) -> Integers:
        decided = []
        for part in (received.real, received.imag):
            chosen = self.codebook.best(np.abs(part))
            decided.append(to_bits(self.codebook.index(chosen), self.codebook.bits))
            decided.append(np.where(np.take_along_axis(part, chosen, axis=-1) < 0, 1, 0))
        return np.concatenate(decided, axis=-1)

    @property
    def _blocks(self) -> tuple[int, ...]:
        return ()

    @property
    def _reference_cost(self) -> int:
        return 50 * (self.elements + self.antennas) * (self.antennas + 40 * self.active)

    @property
    def _transmit_cost(self) -> int:
        return self._reference_cost

    def _offer_aimed(self) -> FastSubsets:
        optimal = self.phases == "optimal"
        return FastSubsets(self.elements, self.codebook, optimal, self.feed, self._blocks)

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        return self._compiled(self._offer_aimed()).constellations(rng, uses)

    def _offer_dangers(self) -> Branches:
        return Branches(self.antennas, lambda y, _: self._read(y), self.active, self._unpack)

    def _offer_branches(self) -> list[Branch]:
        index, half = self.codebook.bits, self.bits // 2
        signs = np.arange(index, half)[:, None]
        return [
            Branch("real", range(index), signs.tolist(), self.codebook),
            Branch("imag", range(half, half + index), (half + signs).tolist(), self.codebook),
        ]

    def _offer_sampled(self) -> Mapping[str, Formula]:
        readings = [Reading(each, np.array([1, -1])) for each in self._offer_branches()]
        return greedy_formulas(self, readings, slow=self.phases == "optimal" and not self._blocks)

    def _describe(self, name: str) -> str:
        size = f"N = {self.elements}, {self.active} of {self.antennas} antennas"
        return self._labelled(name, size, f"{self.phases} multipliers", self._feed_label)
