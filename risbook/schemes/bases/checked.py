"""What every scheme shares: checks on its arrays, and shortcuts that must pass the gate."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.link import Formula, Link, Receiver, Sampler, Sender, Wanted
from risbook.physics.branches import Branch
from risbook.schemes.bases import gate
from risbook.schemes.bases.senders import listing_sender, staged_sender

# A blind demapper needs one signal a use, but up to here a compiled list of all is quicker.
_LISTED_BITS = 8
_JOINED_BITS = 10


@dataclass(frozen=True, kw_only=True)
class CheckedLink(Link):
    """A scheme offers kernels and formulas by its `_offer_…` methods, called only here."""

    #: The fields that those account for. Each scheme must list its own: none are inherited.
    _modelled = ""

    def __post_init__(self) -> None:
        for field in fields(self):
            own = getattr(type(self), field.name, default := field.default)
            plain = own is not default and not hasattr(own, "__get__")
            if plain and getattr(self, field.name) is default and np.any(own != default):
                raise TypeError(
                    f"{type(self).__name__}.{field.name} would be ignored: give it a type, and "
                    "decorate the class with @dataclass(frozen=True, kw_only=True)"
                )

    def detect(self, received: Complexes, channel: Complexes) -> Integers:
        """The bits that the receiver decides on, (uses, bits)."""
        _arguments.shape("received", received, uses=None, antennas=self._rows)
        if self._detector_needs_channel:
            self._check_channel(channel, len(received))
        return super().detect(np.asarray(received), channel)

    def _samplers(self) -> Mapping[str, Sampler]:
        doubts = gate.doubts(self)
        plain = Sampler(self._reference_batch, self._reference_cost, compiled=False)
        fast = None if any(doubts) else self._offer_fast()
        rare = None if doubts.changes or doubts.channels else self._offer_rare()
        rare = rare or (None if any(doubts) else self._offer_pooled())
        return {"fast": fast or plain, "reference": plain} | ({"rare": rare} if rare else {})

    def _formulas(self) -> Mapping[str, Formula]:
        if not any(doubts := gate.doubts(self)):
            return {**self._offer_formulas(), **self._offer_sampled()}
        if doubts.changes:
            return {}
        hidden = {name: self._trusted(name) for name in doubts.channels}
        try:
            link = replace(self, **hidden) if hidden else self
            offered = {**link._offer_formulas(), **link._offer_sampled()}
        except ValueError:  # the scheme must know its channel's type
            return {}
        return {name: _demoted(each, bool(hidden)) for name, each in offered.items()}

    def _constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        offered = None if any(gate.doubts(self)) else self._offer_constellations(rng, uses)
        return super()._constellations(rng, uses) if offered is None else offered

    def _both_ends(self, bits: Integers, channel: Complexes) -> tuple[Complexes, Receiver]:
        if any(gate.doubts(self)):
            return guarded_transmit(self, bits, channel), guarded_receiver(self, channel)
        return self._offer_send(bits, channel) or super()._both_ends(bits, channel)

    def _soft_sender(self, wanted: Wanted) -> Sender:
        offered = self._offer_sender(wanted) if wanted.fast and not any(gate.doubts(self)) else None
        transmit = partial(guarded_transmit, self)
        return offered or staged_sender(
            self, transmit, self._transmit_cost, self._channel_size, exact=wanted.exact
        )

    def _soft_branches(self) -> Sequence[Branch]:
        if (changes := gate.doubts(self).changes) - {"detect", "draw_channel"}:
            return ()
        alike = self._antennas_alike and "draw_channel" not in changes
        return [
            branch if alike or branch.width > _JOINED_BITS else branch.joined()
            for branch in self._offer_branches()
        ]

    @property
    def _antennas_alike(self) -> bool:
        """Whether the antennas fade alike and independently, so that each can be read alone."""
        return True

    @property
    def _listing_cost(self) -> int:
        return self._soft_sender(Wanted(exact=True, fast=True, held=True)).block_cost

    def _offer_sender(self, wanted: Wanted) -> Sender | None:
        fast, listed = self._offer_listing_cost(), self._offer_constellations
        if not (fast and self._knows_signals and (wanted.exact or self.bits <= _LISTED_BITS)):
            return None
        size = self._rows << self.bits
        return listing_sender(listed, fast + 8 * size, self._channel_size + size)  # type: ignore[arg-type]

    def _offer_listing_cost(self) -> int | None:
        """The cost of `_offer_constellations`, if it gives any."""
        fast = self._offer_fast()
        if fast is None or self._offer_constellations(np.random.default_rng(0), 1) is None:
            return None
        return fast.cost

    def _offer_branches(self) -> Sequence[Branch]:
        return ()

    def _offer_fast(self) -> Sampler | None:
        return None

    def _offer_pooled(self) -> Sampler | None:
        return None

    def _offer_rare(self) -> Sampler | None:
        return None

    def _offer_formulas(self) -> Mapping[str, Formula]:
        return {}

    def _offer_sampled(self) -> Mapping[str, Formula]:
        return {}

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        return None

    def _offer_send(self, bits: Integers, channel: Complexes) -> tuple[Complexes, Receiver] | None:
        return None

    def _trusted(self, name: str) -> Any:
        """The channel in a field, with its type hidden if the gate does not know it."""
        part, axes = getattr(self, name), self._channel_axes
        shape = 1 if name == "feed" else self._rows, axes["elements"]
        return part if gate.is_known(part) else gate.Opaque(part, shape)

    def _labelled(self, name: str, *parts: str) -> str:
        """A subclass that changes the scheme goes by its own name, and shows its own fields."""
        doubts = gate.doubts(self)
        extras = {f.name: getattr(self, f.name) for f in fields(self) if f.name in doubts.extras}
        shown = [
            getattr(value, "label", None) or f"{field} = {value}".replace(", ", ",")
            for field, value in extras.items()
            if hasattr(value, "label") or np.isscalar(value) or value is None
        ]
        name = type(self).__name__ if gate.overridden(self) else name
        return ", ".join(filter(None, [name, *parts, *shown]))

    @property
    def _detector_needs_channel(self) -> bool:
        return True

    @property
    @abstractmethod
    def _reference_cost(self) -> int:
        """The plain stages' `Sampler.cost`."""

    @property
    def _transmit_cost(self) -> int:
        """The same for `transmit` alone."""
        return min(self._reference_cost, 200 * self._channel_size + 1000)

    @property
    def _channel_size(self) -> int:
        return math.prod(self._channel_axes.values())

    @property
    def _antenna_count(self) -> int:
        return self._rows

    @property
    def _rows(self) -> int:
        """The number of receive antennas."""
        return self.antennas  # type: ignore[attr-defined]

    @property
    @abstractmethod
    def _channel_axes(self) -> dict[str, int]:
        """The names and lengths of one use's channel."""

    def _checked_bits(self, bits: Integers, channel: Complexes) -> Integers:
        _arguments.shape("bits", bits, uses=None, bits=self.bits)
        self._check_channel(channel, len(bits))
        if not np.isin(bits, (0, 1)).all():
            raise ValueError("bits must each be 0 or 1")
        return np.asarray(bits, np.int64)

    def _check_channel(self, channel: Complexes, uses: int | None) -> None:
        _arguments.shape("channel", channel, uses=uses, **self._channel_axes)

    def _keep(self, name: str, value: object) -> None:
        """Store a checked argument in plain form, although the dataclass is frozen."""
        object.__setattr__(self, name, value)


def _demoted(formula: Formula, unknown_channel: bool) -> Formula:
    # What is exact for any channel only samples it. An approximation assumes more.
    if unknown_channel and formula.kind != "exact" and not formula.outside:
        formula = replace(formula, outside="it may not hold for a channel of your own")
    return replace(formula, kind="approximation", title=formula.title.removeprefix("exact "))


def _read_only(array: Any) -> Any:
    """A user's method that wrote into its arguments would change what it is judged against."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def guarded_transmit(link: Link, bits: Integers, channel: Complexes) -> Complexes:
    """Run a transmitter that may be a user's, and check what it returns."""
    name, signal = type(link).__name__, link.transmit(_read_only(bits), _read_only(channel))
    _arguments.shape(f"what {name}.transmit returns", signal, uses=len(bits), antennas=None)
    if not np.isfinite(signal).all():
        raise ValueError(f"{name}'s transmitter or channel gave NaN or infinite values")
    return np.asarray(signal)


def guarded_receiver(link: Link, channel: Complexes) -> Receiver:
    """The same for a detector."""
    name, uses, channel = type(link).__name__, len(channel), _read_only(channel)
    if "detect" not in gate.overridden(link):
        return link._receiver(channel)
    users = {"users": link._receivers} if link._decodes_apart else {}

    def detect(received: Complexes) -> Integers:
        decided = np.asarray(link.detect(received, channel))
        _arguments.shape(f"what {name}.detect returns", decided, uses=uses, **users, bits=link.bits)
        if not ((decided == 0) | (decided == 1)).all():
            raise ValueError(f"{name}.detect must return bits that are each 0 or 1")
        return decided

    return detect
