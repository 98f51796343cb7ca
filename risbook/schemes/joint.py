"""Joint transmit and receive spatial modulation through a surface."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.batches import as_constellations
from risbook.kernels.families.joint import FastJoint
from risbook.kernels.families.spatial import SpatialKernels
from risbook.kernels.stages import FastStages
from risbook.link import Formula, Sampler
from risbook.physics.branches import Branch
from risbook.physics.channels import Channel, Rayleigh, complex_normal
from risbook.physics.constellations import QAM, Constellation
from risbook.physics.labels import to_index
from risbook.physics.phases import align
from risbook.physics.propagation import Hops, propagate
from risbook.rare.collisions import JointFades, colliding_sampler
from risbook.rare.dangers import Nearest
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.gate import overridden
from risbook.schemes.bases.receive_index import MAX_ANTENNAS, MAX_ML_BITS, MAX_ML_WORK
from risbook.schemes.bases.sampled import ml_formulas
from risbook.schemes.bases.surface import SurfaceLink, added_channel
from risbook.theory.sampled.joint import transmit_twins


@dataclass(frozen=True, kw_only=True)
class JointSM(SurfaceLink):
    """The bits name a transmit antenna t, a receive antenna m and a symbol, in that order.

    The surface cancels the phases of the cascade from t to m. The feed is Rayleigh, and the
    detector is ML. It is reconstructed from the description of LIS-JSM in Liu et al. (2024). A
    channel holds the rows of H and then one row for each transmit antenna.

    Args:
        elements: The surface's size N, from 2 to 65,536.
        antennas: Receive antennas: a power of two from 2 to 1,024.
        transmit_antennas: A power of two from 1 to 1,024.
        constellation: The symbols x.
        channel: The fading between the surface and the receiver.

    >>> JointSM(elements=64, antennas=2, transmit_antennas=4).bits
    5
    """

    antennas: int
    transmit_antennas: int
    constellation: Constellation = QAM(4)
    channel: Channel = added_channel()
    _modelled = "elements antennas transmit_antennas constellation channel"

    def __post_init__(self) -> None:
        for name, fewest in (("antennas", 2), ("transmit_antennas", 1)):
            self._keep(
                name, _arguments.power_of_two(name, getattr(self, name), fewest, MAX_ANTENNAS)
            )
        _arguments.instance("constellation", self.constellation, Constellation, "QAM(M) or PSK(M)")
        super().__post_init__()
        if self.bits > MAX_ML_BITS or self._work > MAX_ML_WORK:
            raise ValueError(
                f"antennas, transmit_antennas and constellation may give at most {MAX_ML_BITS} "
                f"bits, and 2^bits × elements × antennas up to {MAX_ML_WORK:,}, because the "
                f"detector tries every message. This link has {self.bits} and {self._work:,}"
            )

    @property
    def bits(self) -> int:
        return (self.antennas * self.transmit_antennas).bit_length() - 1 + self.constellation.bits

    @property
    def label(self) -> str:
        size = f"{self.transmit_antennas} transmit antennas, {self.antennas} antennas"
        parts = f"N = {self.elements}", size, self.constellation.label, self._onward_label
        return self._labelled("joint SM", *parts)

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        if self._onward != Rayleigh():
            return super().draw_channel(rng, uses)
        return complex_normal(rng, uses, self.antennas + self.transmit_antennas, self.elements)

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        source, antenna, _ = self._unpack(self._checked_bits(bits, channel))
        use = np.arange(len(channel))
        if np.ndim(channel) == 4:
            return align(channel[use, source, antenna].conj())
        return align((channel[use, antenna] * channel[use, self.antennas + source]).conj())

    def _draw_feed(self, rng: np.random.Generator, uses: int) -> Complexes:
        return complex_normal(rng, uses, self.transmit_antennas, self.elements)

    def _joined(self, onward: Complexes, feed: Any) -> Complexes:
        return np.concatenate([onward, feed], axis=1)

    def _cascade(self, channel: Complexes) -> Complexes:
        """One cascade for each transmit antenna: (uses, transmit antennas, antennas, elements)."""
        if overridden(self):
            raise ValueError(
                f"csi=Pilots learns only the cascades, but {type(self).__name__}'s own methods "
                "expect each hop apart"
            )
        return channel[:, None, : self.antennas] * channel[:, self.antennas :, None]

    @property
    def _sources(self) -> int:  # type: ignore[override]
        return self.transmit_antennas

    def _check_channel(self, channel: Complexes, uses: int | None) -> None:
        if np.shape(channel)[1:] != (self.transmit_antennas, self.antennas, self.elements):
            super()._check_channel(channel, uses)

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Complexes:
        source, _, label = self._unpack(bits)
        chosen = source[:, None] == np.arange(self.transmit_antennas)
        return chosen * self.constellation.points[label, None]

    def _stage_propagate(
        self, channel: Complexes, theta: Complexes, source: Complexes
    ) -> Complexes:
        if channel.ndim == 4:
            return np.einsum("utli,ui,ut->ul", channel, theta, source, optimize=True)
        return propagate(Hops.of_rows(channel, self.antennas), theta, source)

    def _unpack(self, bits: Integers) -> tuple[Integers, ...]:
        sizes = self.transmit_antennas, self.antennas, self.constellation.order
        return np.unravel_index(to_index(bits), sizes)

    @property
    def _channel_axes(self) -> dict[str, int]:
        return {"rows": self.antennas + self.transmit_antennas, "elements": self.elements}

    @property
    def _work(self) -> int:
        return self.elements * self.antennas << self.bits

    @property
    def _fast(self) -> FastJoint:
        points = self.constellation.points
        return FastJoint(self.elements, self.antennas, self.transmit_antennas, points)

    @property
    def _reference_cost(self) -> int:
        return 100 * self._work

    def _offer_branches(self) -> list[Branch]:
        # On average the transmit antennas look alike, so a blind receiver cannot read their bits.
        start, stop = self.transmit_antennas.bit_length() - 1, self.bits - self.constellation.bits
        return [Branch("both", range(start, stop), [range(stop, self.bits)])]

    def _offer_sampled(self) -> Mapping[str, Formula]:
        points, sources = self.constellation.points, self.transmit_antennas
        return ml_formulas(self, transmit_twins(self._draw_onward, self.bits, sources, points))

    def _offer_rare(self) -> Sampler | None:
        if self._onward != Rayleigh() or self.transmit_antennas == 1:
            return None
        sizes = self.elements, self.antennas, self.transmit_antennas
        steering = 10 * self.elements * self.antennas * (self.antennas + 10) * sizes[2]
        cost = steering + (100 * self.antennas << self.bits)
        return colliding_sampler(JointFades(*sizes, self.constellation.points), self.bits, cost)

    def _offer_dangers(self) -> Nearest | None:
        return Nearest(self.bits) if self.transmit_antennas == 1 else None

    def _offer_surface(self) -> Surface:
        """With one transmit antenna it is RIS-SM behind a Rayleigh feed."""
        spatial = SpatialKernels(self.elements, self.antennas, self.bits, self.constellation.points)
        aimed = spatial.aimed(ml=True)
        return Surface.aimed(aimed, FastStages(aimed, self._onward, Rayleigh()).channels)

    def _offer_fast(self) -> Sampler | None:
        return self._fast.sampler() if self._onward == Rayleigh() else None

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        if self._onward != Rayleigh():
            return None
        return as_constellations(self._fast.candidates(rng, uses))
