"""What RIS-SSK and RIS-SM share: the whole surface focuses on one antenna."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from risbook._types import Complexes, Integers, Reals
from risbook.kernels.families.spatial import SpatialKernels
from risbook.link import Formula, Sampler
from risbook.physics.branches import Branch
from risbook.physics.channels import Rayleigh
from risbook.physics.constellations import Constellation
from risbook.physics.detectors import strongest, strongest_symbol
from risbook.physics.labels import to_bits, to_index
from risbook.physics.phases import align
from risbook.rare.dangers import Strongest
from risbook.rare.focusing import RareSpatial
from risbook.schemes.bases.receive_index import ReceiveIndexLink
from risbook.theory.focusing.spatial import spatial_formulas
from risbook.theory.impaired.formulas import focusing_formulas
from risbook.theory.impaired.response import Response
from risbook.theory.sampled.contests import Reading


@dataclass(frozen=True, kw_only=True)
class FocusingLink(ReceiveIndexLink):
    """The first bits name the antenna, and the surface cancels the phases of its row."""

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        antenna = to_index(self._checked_bits(bits, channel)[:, : self.index_bits])
        return align(channel[np.arange(len(channel)), antenna].conj())

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Complexes:
        return self._points[to_index(bits[:, self.index_bits :]), None]

    @property
    def _constellation(self) -> Constellation | None:
        return None

    @property
    def _points(self) -> Complexes:
        return np.ones(1, complex) if self._constellation is None else self._constellation.points

    @property
    def _constant_envelope(self) -> bool:  # type: ignore[override]
        return not self._kernels().needs_gains

    def _greedy(self, received: Complexes, channel: Complexes) -> Integers:
        # Symbols of one amplitude are told apart by their phase alone.
        if not self._kernels().needs_gains:
            return self._read(received, np.ones(len(received)))
        antenna, _ = strongest(np.abs(received))
        return self._read(received, self._focused(channel[np.arange(len(received)), antenna]))

    def _read(self, received: Complexes, gain: Reals) -> Integers:
        """Greedy detection, given the gain of the antenna with the most power."""
        return to_bits(strongest_symbol(received, gain, self._constellation), self.bits)

    def _offer_branches(self) -> list[Branch]:
        return [Branch("both", range(self.index_bits), [range(self.index_bits, self.bits)])]

    def _readings(self) -> list[Reading]:
        return [Reading(self._offer_branches()[0], self._points)]

    def _symbol_gains(self, channel: Complexes) -> Reals:
        return self._focused(channel)

    def _kernels(self) -> SpatialKernels:
        return SpatialKernels(self.elements, self.antennas, self.bits, self._points)

    def _greedy_dangers(self) -> Strongest:
        return Strongest(self.antennas, self._greedy, self._points)

    def _offer_rare(self) -> Sampler | None:
        if not self._greedy_rayleigh:
            return None
        return RareSpatial(self.elements, self.antennas, self._points, self._read).sampler()

    def _offer_formulas(self) -> Mapping[str, Formula]:
        if self.channel != Rayleigh():
            return {}
        ml = self.detector == "ml"
        return spatial_formulas(self.elements, self.antennas, self._constellation, ml)

    def _offer_impaired_formulas(self, response: Response) -> Mapping[str, Formula]:
        if self.detector == "ml":
            return {}
        return focusing_formulas(response, self.antennas, self._constellation)
