"""The base class for a scheme of your own."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.fading import Fading
from risbook.link import Formula, Sampler
from risbook.physics.channels import Channel, Rayleigh
from risbook.rare.dangers import Nearest
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.gate import overridden, own_names
from risbook.schemes.bases.pooling import pooled_sampler
from risbook.schemes.bases.receive_index import MAX_ANTENNAS, MAX_ML_BITS
from risbook.schemes.bases.sampled import ml_formulas
from risbook.schemes.bases.surface import SurfaceLink

MAX_BITS = 1024


@dataclass(frozen=True, kw_only=True)
class Scheme(SurfaceLink):
    """Subclass this, and give `bits` and either `reflection` or `transmit`, in NumPy.

    The first axis of every array counts channel uses. The detector is ML unless you write
    `detect`. Override `draw_channel` for another model, and take all randomness from its `rng`.
    For parameters of your own, make the subclass a ``@dataclass(frozen=True, kw_only=True)``.
    The methods run on several threads at once, so they must keep no state.

    Args:
        elements: The surface's size N, from 2 to 65,536.
        antennas: Receive antennas, from 1 to 1,024.
        channel: The fading between the surface and the receiver.
    """

    antennas: int
    channel: Channel = Rayleigh()

    def __new__(cls, *arguments: Any, **named: Any) -> Self:
        if stray := (named.keys() - {field.name for field in fields(cls)}) & own_names(cls):
            raise TypeError(
                f"{min(stray)} is not a field of {cls.__name__}: give it a type, and decorate the "
                "class with @dataclass(frozen=True, kw_only=True)"
            )
        return super().__new__(cls)

    def __post_init__(self) -> None:
        self._keep("antennas", _arguments.integer("antennas", self.antennas, 1, MAX_ANTENNAS))
        super().__post_init__()
        name, own = type(self).__name__, own_names(type(self))
        if not own & {"reflection", "transmit"}:
            raise TypeError(f"{name} must define reflection(bits, channel) or transmit")
        near = own & {"detector", "detection", "decode", "demodulate", "receive", "receiver"}
        if "detect" not in own and any(callable(getattr(self, each)) for each in near):
            raise TypeError(f"{name}.{min(near)} would be ignored: it must be named detect")
        if callable(self.bits):
            raise TypeError(f"{name}.bits must be a number or a @property, not a method")
        _arguments.integer(f"{name}.bits", self.bits, 1, MAX_BITS)
        if "detect" not in own and self.bits > MAX_ML_BITS:
            raise ValueError(
                f"{name} has {self.bits} bits, and the ML detector allows {MAX_ML_BITS}: define "
                "detect(received, channel)"
            )

    @property
    def label(self) -> str:
        """The class's name and its fields. Override it for a shorter legend."""
        size = f"N = {self.elements}, {self.antennas} antennas"
        ml = "ML" * ("detect" not in overridden(self))
        return self._labelled(type(self).__name__, size, ml, self._onward_label)

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        """One matrix for each use, (uses, antennas, elements)."""
        return self._draw_onward(rng, uses)

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        """The reflection coefficients θ, (uses, elements), for (uses, bits) bits."""
        raise TypeError(f"{type(self).__name__} defines transmit, and no reflection")

    def detect(self, received: Complexes, channel: Complexes) -> Integers:
        """The decided bits, (uses, bits). By default, the message with the nearest signal."""
        return self._receiver(channel)(received)

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Any:
        name, sizes = type(self).__name__, {"uses": len(bits), "elements": self.elements}
        _arguments.shape(f"what {name}.reflection returns", theta, **sizes)
        return super()._source_signal(bits, known, theta)

    def _stage_elements(self, theta: Complexes) -> Complexes:
        if (largest := np.abs(theta).max(initial=0)) > 1 + 1e-6:
            raise ValueError(
                f"{type(self).__name__}.reflection gave a modulus of {largest:.3g}, but a passive "
                "element cannot exceed 1. For an active surface or a symbol's amplitude, define "
                "transmit"
            )
        return super()._stage_elements(theta)

    def _formulas(self) -> Mapping[str, Formula]:
        # The sample follows any transmitter, but assumes our detector and independent elements.
        if overridden(self) - {"bits", "reflection", "transmit"}:
            return {}
        return ml_formulas(self, vetted=False)

    @property
    def _reference_cost(self) -> int:
        tried = 1 if "detect" in overridden(self) else 2**self.bits
        return 50 * self.elements * (self.antennas + 4 * tried)

    def _samplers(self) -> Mapping[str, Sampler]:
        plain = overridden(self) <= {"bits", "reflection"} and self.bits <= MAX_ML_BITS
        rare = pooled_sampler(self) if plain else None
        return {**super()._samplers(), **({"rare": rare} if rare else {})}

    def _offer_dangers(self) -> Nearest:
        return Nearest(self.bits)

    def _offer_surface(self) -> Surface:
        def reflection(bits: Integers, channel: Complexes) -> Complexes:
            return self._stage_elements(self._stage_steer(bits, channel)[0])

        sizes = self.antennas, self.elements
        return Surface.plain(*sizes, Fading(self.channel, *sizes).draw, reflection, lambda _, y: y)
