"""What all schemes share in which a surface picks receive antennas."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels import batches
from risbook.kernels.aiming import Aimed
from risbook.kernels.stages import FastStages
from risbook.link import Formula, Receiver, Sampler, Sender, Wanted
from risbook.physics.channels import Channel, Rayleigh
from risbook.rare.dangers import Dangers, Nearest
from risbook.schemes.bases.sampled import greedy_formulas, ml_formulas
from risbook.schemes.bases.surface import SurfaceLink
from risbook.theory.sampled.contests import Reading

MAX_ANTENNAS = 1024
MAX_ML_BITS = 14
MAX_ML_WORK = 2**28


@dataclass(frozen=True, kw_only=True)
class ReceiveIndexLink(SurfaceLink):
    """A surface beside the source, and `antennas` receive antennas: y = Hθ + noise."""

    antennas: int
    detector: Literal["greedy", "ml"] = "greedy"
    channel: Channel = Rayleigh()

    def __post_init__(self) -> None:
        self._keep("antennas", _arguments.power_of_two("antennas", self.antennas, 2, MAX_ANTENNAS))
        _arguments.option("detector", self.detector, ["greedy", "ml"])
        super().__post_init__()
        entries = self.elements * self.antennas
        if self.detector == "ml" and (
            self.bits > MAX_ML_BITS or entries << self.bits > MAX_ML_WORK
        ):
            raise ValueError(
                f"detector='ml' tries every message, so it allows at most {MAX_ML_BITS} bits a "
                f"channel use and 2^bits × elements × antennas up to {MAX_ML_WORK:,}. This link "
                f"has {self.bits} and {entries << self.bits:,}: use detector='greedy'"
            )

    @property
    def index_bits(self) -> int:
        """The bits that name one antenna."""
        return self.antennas.bit_length() - 1

    @property
    def _detector_needs_channel(self) -> bool:
        return self.detector == "ml" or self._kernels().needs_gains

    @abstractmethod
    def _greedy(self, received: Complexes, channel: Complexes) -> Integers:
        """The bits that the scheme's low-cost detector decides on."""

    @abstractmethod
    def _kernels(self) -> batches.Kernels:
        """The compiled transmitter and greedy detector."""

    def _stage_detect(self, known: Complexes) -> Receiver:
        ml = self.detector == "ml"
        return super()._stage_detect(known) if ml else partial(self._greedy, channel=known)

    @property
    def _reference_cost(self) -> int:
        tried = 2**self.bits if self.detector == "ml" else 1
        return 50 * self.elements * (self.antennas + 16) * tried

    @property
    def _greedy_rayleigh(self) -> bool:
        """The case that the rare-event samplers and most formulas cover."""
        return self.detector == "greedy" and self.channel == Rayleigh()

    @property
    def _scale_free(self) -> bool:
        return self._constant_envelope and self.detector == "greedy"

    @abstractmethod
    def _readings(self) -> list[Reading]:
        """The branches and their symbols, as the greedy detector reads them."""

    def _symbol_gains(self, channel: Complexes) -> Any:
        """What the greedy detector divides each antenna's value by, to read its symbol."""
        return 1

    def _offer_sampled(self) -> Mapping[str, Formula]:
        if self.detector == "ml":
            return ml_formulas(self)
        return greedy_formulas(
            self, self._readings(), lambda _, known, y: self._symbol_gains(known)
        )

    def _offer_aimed(self) -> Aimed | None:
        return self._kernels().aimed(ml=self.detector == "ml")

    def _offer_fast(self) -> Sampler:
        return batches.FastLink(self._kernels(), self.channel).sampler(ml=self.detector == "ml")

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        fast = batches.FastLink(self._kernels(), self.channel)
        return batches.as_constellations(fast.candidates(rng, uses))

    def _offer_dangers(self) -> Dangers:
        return Nearest(self.bits) if self.detector == "ml" else self._greedy_dangers()

    @abstractmethod
    def _greedy_dangers(self) -> Dangers: ...

    def _offer_listing_cost(self) -> int:
        return batches.FastLink(self._kernels(), self.channel).sampler(ml=True).cost

    def _offer_sender(self, wanted: Wanted) -> Sender | None:
        if wanted.exact or (aimed := self._offer_aimed()) is None:
            return super()._offer_sender(wanted)
        return FastStages(aimed, self.channel, None).sender(wanted)

    def _describe(self, name: str, *options: str) -> str:
        size = f"N = {self.elements}, {self.antennas} antennas"
        ml = "ML" * (self.detector == "ml")
        return self._labelled(name, size, *options, ml, self._onward_label)
