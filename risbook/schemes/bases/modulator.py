"""What the links share in which the surface itself modulates a plain carrier."""

import copy
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.batches import as_constellations
from risbook.kernels.fading import Fading
from risbook.kernels.families.reflect import FastModulator
from risbook.link import Formula, Receiver, Sampler
from risbook.physics.channels import Channel, Rayleigh, Rician, complex_normal
from risbook.physics.correlation import Correlated
from risbook.physics.labels import to_bits, to_index
from risbook.rare.dangers import Nearest
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.gate import doubts, is_known, overridden
from risbook.schemes.bases.surface import CHANNELS, SurfaceLink
from risbook.theory.modulator.block_gain import BlockGain
from risbook.theory.modulator.voronoi import VoronoiAverage
from risbook.theory.sampling import draw_in_pieces, fixed_generator

MAX_ANTENNAS = 1024
MAX_ORDER = 4096
MAX_PHASE_BITS = 16


@dataclass(frozen=True, kw_only=True)
class ModulatorLink(SurfaceLink):
    """The receiver combines its antennas into one value, and takes the nearest of `points`.

    Every constellation here is one sector's symbols, turned through equal steps. Equation
    numbers are those of Li et al. (2023).
    """

    order: int
    phase_bits: int | None = 3
    antennas: int = 1
    channel: Channel = Rician(1)
    #: How many runs of blocks the surface has. 0 means that it is never switched off.
    _branches = 0
    _constant_envelope = True

    def __post_init__(self) -> None:
        self._keep("order", _arguments.power_of_two("order", self.order, 2, MAX_ORDER))
        self._keep("antennas", _arguments.integer("antennas", self.antennas, 1, MAX_ANTENNAS))
        if self.phase_bits is not None:
            bits = _arguments.integer("phase_bits", self.phase_bits, 1, MAX_PHASE_BITS)
            self._keep("phase_bits", bits)
        _arguments.instance("channel", self.channel, Channel, CHANNELS)
        shared = isinstance(self.channel, Rician) and self.channel.los != "dft"
        if self.antennas > 1 and not (shared or isinstance(self.channel, Rayleigh | Correlated)):
            raise ValueError(
                "channel must give combined antennas one line of sight to share: Rayleigh(), "
                "Correlated, or Rician with los 'random', 'ula' or 'ones', not "
                f"{self.channel.label}"
            )
        super().__post_init__()

    @property
    def bits(self) -> int:
        return self.order.bit_length() - 1

    @property
    def combiner(self) -> Complexes:
        """The weights (2) that undo the line of sight's phases, scaled to keep the noise at N0."""
        steered = isinstance(self.channel, Rician) and self.channel.los != "ones"
        arrival = np.radians(getattr(self.channel, "arrival", 0) * steered)
        return np.exp(-1j * np.pi * np.arange(self.antennas) * np.sin(arrival)) / self.antennas**0.5

    def _draw_sight(self, model: Rician, rng: np.random.Generator, uses: int) -> Complexes:
        if model.los != "random":
            return super()._draw_sight(model, rng, uses)
        steering = self.combiner.conj()[:, None] * self.antennas**0.5
        return steering * np.exp(2j * np.pi * rng.random((uses, 1, self.elements)))

    def _draw_onward(self, rng: np.random.Generator, uses: int) -> Complexes:
        if not (isinstance(self.channel, Rician) and self.channel.los == "random"):
            return super()._draw_onward(rng, uses)
        sight = self._draw_sight(self.channel, rng, uses)
        if is_known(self.channel):
            direct, scattered = self.channel.amplitudes
            return direct * sight + scattered * complex_normal(rng, *sight.shape)
        # The antennas must share their phases, so a subclass draws without any, and is turned.
        unturned = copy.copy(self.channel)
        object.__setattr__(unturned, "los", "ones")
        return sight * self._draw_hop(unturned, rng, uses, self.antennas)

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        position, sector = self._places[:, to_index(self._checked_bits(bits, channel))]
        return self._turns[sector, None] * self._first_sector(position, self.combiner @ channel)

    def points(self, channel: Complexes) -> Complexes:
        """The received constellation after combining, (uses, order), in the order of the labels."""
        self._check_channel(channel, None)
        if "reflection" in overridden(self) or self._response is not None:
            return (self._every_signal(channel) @ self.combiner).T
        return self._spread(self._sector_points(channel))

    @property
    def mean_points(self) -> Complexes:
        """The mean of `points`, if the channel's phases are uniform as they are by default.

        With a channel or a steering of your own, it is the mean of a fixed sample.
        """
        if overridden(self) - {"points", "transmit", "detect"} or not is_known(self.channel):
            points = partial(ModulatorLink.points, self)  # a user's may be made from this mean
            return draw_in_pieces(self, fixed_generator(), 1024, points).mean(axis=0)
        return self._spread(self._mean_sector_points())

    @property
    @abstractmethod
    def _labels(self) -> Integers:
        """The label of each symbol, by its position in a sector and by its sector."""

    @abstractmethod
    def _first_sector(self, position: Integers, gains: Complexes) -> Complexes:
        """The reflection that sends each use's position in sector 0, given the combined gains."""

    @abstractmethod
    def _sector_points(self, channel: Complexes) -> Complexes:
        """The points of sector 0, (uses, positions)."""

    @abstractmethod
    def _mean_sector_points(self) -> Complexes:
        """Their mean under uniform phases."""

    @cached_property
    def _places(self) -> Integers:
        """Each label's position and sector, (2, order)."""
        return np.array(np.divmod(np.argsort(self._labels, axis=None), self._labels.shape[1]))

    @property
    def _turns(self) -> Complexes:
        sectors = self._labels.shape[1]
        return np.exp(2j * np.pi * np.arange(sectors) / sectors)

    def _spread(self, sector_points: Complexes) -> Complexes:
        position, sector = self._places
        return sector_points[..., position] * self._turns[sector]

    def _stage_detect(self, known: Complexes) -> Receiver:
        points = self.points(known)

        def detect(received: Complexes) -> Integers:
            distances = np.abs((received @ self.combiner)[:, None] - points)
            return to_bits(distances.argmin(axis=-1), self.bits)

        return detect

    @property
    def _equivalent(self) -> tuple[Channel, float]:
        """The fading and the power gain of the one antenna that the combined ones amount to."""
        if isinstance(self.channel, Correlated) and is_known(self.channel):
            power = self.channel.receive_correlation(self.antennas).sum() / self.antennas
            return replace(self.channel, receive=0), float(power)
        if self.antennas == 1 or not isinstance(self.channel, Rician):
            return self._trusted("channel"), 1.0
        return self.channel.combined(self.antennas)

    @property
    def _uniform_phases(self) -> bool:
        return self.channel == Rayleigh() or getattr(self.channel, "los", None) == "random"

    def _block_gain(self, elements: int) -> BlockGain:
        fading, power = self._equivalent
        return BlockGain(elements, self.phase_bits, fading.mean_amplitude, power)

    @cached_property
    def _fast(self) -> FastModulator:
        return FastModulator(
            self.elements, self.phase_bits, self._labels, self._branches, *self._equivalent
        )

    @property
    def _reference_cost(self) -> int:
        return 20 * self.elements * (5 * self.antennas + len(self._labels)) + 200 * self.order

    def _as_observed(self, signals: Complexes) -> Complexes:
        return signals @ self.combiner[:, None]

    def _offer_fast(self) -> Sampler:
        return self._fast.sampler()

    def _offer_dangers(self) -> Nearest:
        return Nearest(self.bits)

    def _offer_surface(self) -> Surface:
        def reflection(bits: Integers, channel: Complexes) -> Complexes:
            position, sector = self._places[:, to_index(bits)]
            return self._turns[sector, None] * self._first_sector(position, channel[:, 0])

        fading, power = self._equivalent
        draw = Fading(fading, 1, self.elements).draw
        return Surface.plain(1, self.elements, draw, reflection, lambda _, sums: power**0.5 * sums)

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        return as_constellations(self._fast.candidates(rng, uses))

    def _mean_constellation(self) -> Complexes | None:
        return self.mean_points[:, None] if self._uniform_phases and not any(doubts(self)) else None

    def _voronoi(self, coincidence: float | None) -> dict[str, Formula]:
        average = VoronoiAverage(self, coincidence)
        title = "Voronoi integral"
        return {"voronoi": Formula.sampled("exact", title, ber=average.ber, ser=average.ser)}

    def _describe(self, name: str, *options: str) -> str:
        phases = "continuous phases" if self.phase_bits is None else f"B = {self.phase_bits}"
        antennas = [f"{self.antennas} antennas"] * (self.antennas > 1)
        size = [f"M = {self.order}", *options, f"N = {self.elements}"]
        return self._labelled(name, *size, phases, *antennas, self.channel.label)
