"""What the links share whose transmitter precodes towards one receive antenna."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.kernels.families.precoding import FastPrecoded
from risbook.link import Receiver, Sampler
from risbook.physics.branches import Branch
from risbook.physics.constellations import QAM, Constellation
from risbook.physics.labels import to_bits, to_index
from risbook.physics.precoding import frobenius_precoder, null_space_precoder, precoded_gain
from risbook.schemes.bases.checked import CheckedLink
from risbook.schemes.bases.gate import overridden

MAX_ANTENNAS = 64
MAX_TRANSMIT_ANTENNAS = 256


@dataclass(frozen=True, kw_only=True)
class PrecodedLink(CheckedLink):
    """The first bits name the antenna r, which receives Ξ·x. The other antennas get nothing."""

    antennas: int
    transmit_antennas: int
    constellation: Constellation = QAM(4)
    precoder: Literal["zfc", "frobenius"] = "zfc"

    def __post_init__(self) -> None:
        self._keep("antennas", _arguments.power_of_two("antennas", self.antennas, 2, MAX_ANTENNAS))
        count = _arguments.integer(
            "transmit_antennas", self.transmit_antennas, 1, MAX_TRANSMIT_ANTENNAS
        )
        self._keep("transmit_antennas", count)
        if count < self.antennas:
            raise ValueError(
                f"transmit_antennas must be at least antennas={self.antennas}, to silence all "
                f"receive antennas but one, not {count}"
            )
        _arguments.instance("constellation", self.constellation, Constellation, "QAM(M) or PSK(M)")
        _arguments.option("precoder", self.precoder, ["zfc", "frobenius"])
        super().__post_init__()

    @property
    def bits(self) -> int:
        return self.antennas.bit_length() - 1 + self.constellation.bits

    def precoding(self, bits: Integers, channel: Complexes) -> Complexes:
        """The precoding vector w for the antenna that the bits name, (uses, transmit antennas)."""
        target = self._target(bits, channel)
        precoder = null_space_precoder if self.precoder == "zfc" else frobenius_precoder
        return precoder(self._matrix(bits, channel), target)

    def gains(self, channel: Complexes) -> Reals:
        """The gain Ξ that both ends expect if each antenna is the target, (uses, antennas)."""
        self._check_channel(channel, None)
        frobenius = self.precoder == "frobenius"
        gains = [
            precoded_gain(self._matrix(bits, channel), target, frobenius=frobenius)
            for target, bits in self._each_target(len(channel))
        ]
        return np.stack(gains, axis=-1)

    def _precoded(self, bits: Integers, known: Complexes) -> Complexes:
        weights = self.precoding(bits, known)
        return weights * self.constellation.points[to_index(bits) % self.constellation.order, None]

    def _stage_detect(self, known: Complexes) -> Receiver:
        if self._resteered:
            return super()._stage_detect(known)
        return partial(self._read, gains=self.gains(known))

    def _read(self, received: Complexes, gains: Reals) -> Integers:
        """ML detection, given what each antenna would receive if it were the target."""
        signals = gains[:, :, None] * self.constellation.points
        scores = 2 * (received[:, :, None] * signals.conj()).real - np.abs(signals) ** 2
        return to_bits(scores.reshape(len(received), -1).argmax(axis=-1), self.bits)

    @property
    def _resteered(self) -> bool:
        """Whether a subclass steers in its own way, which the closed form of `gains` may miss."""
        names = overridden(self)
        return bool(names & {"reflection", "precoding"}) and "gains" not in names

    @abstractmethod
    def _matrix(self, bits: Integers, channel: Complexes) -> Complexes:
        """From transmit to receive antennas, as both ends know it."""

    @property
    @abstractmethod
    def _fast(self) -> FastPrecoded:
        """The compiled link."""

    def _target(self, bits: Integers, channel: Complexes) -> Integers:
        return to_index(self._checked_bits(bits, channel)) // self.constellation.order

    def _each_target(self, uses: int) -> Iterator[tuple[Integers, Integers]]:
        """Each antenna as every use's target, and the bits that send it the first symbol."""
        for target in np.arange(self.antennas)[:, None].repeat(uses, axis=1):
            yield target, to_bits(target * self.constellation.order, self.bits)

    @property
    def _reference_cost(self) -> int:
        search = 100 * self.antennas**2 * self.constellation.order
        precoding = 20 * self.antennas * self.transmit_antennas**3
        return 20 * self._fast.sampler().cost + precoding + search + 20_000

    def _offer_fast(self) -> Sampler | None:
        return self._fast.sampler()

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        signals = self._fast.gains(rng, uses).T[:, :, None] * np.eye(self.antennas)
        listed = signals[:, :, None] * self.constellation.points[:, None]
        return listed.reshape(uses, -1, self.antennas)

    def _offer_branches(self) -> list[Branch]:
        index = self.bits - self.constellation.bits
        return [Branch("both", range(index), [range(index, self.bits)])]

    def _describe(self, name: str, elements: str, *options: str) -> str:
        size = f"{self.transmit_antennas} transmit antennas, {self.antennas} antennas"
        precoder = "Frobenius ZF" if self.precoder == "frobenius" else ""
        return self._labelled(name, elements, size, self.constellation.label, precoder, *options)
