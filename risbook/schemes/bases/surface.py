"""What every link with a surface shares: its size, and how the surface transmits."""

import copy
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from inspect import get_annotations
from typing import Any, ClassVar, Self

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.aiming import Aimed
from risbook.kernels.stages import FastStages
from risbook.link import Formula, Sampler, Sender, Wanted
from risbook.physics.channels import Channel, Rayleigh, Rician
from risbook.physics.correlation import Correlated
from risbook.physics.elements import Chain
from risbook.rare.dangers import Dangers
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.checked import CheckedLink
from risbook.schemes.bases.gate import is_known, original, own_classes, own_names
from risbook.schemes.bases.pooling import remembered_sampler
from risbook.theory.impaired.response import Response

MAX_ELEMENTS = 65_536
MAX_CHANNEL_ENTRIES = 2**23
CHANNELS = "Rayleigh(), Rician(k), Correlated or Measured"


def added_channel() -> Any:
    """The field `channel`, for a scheme that was released without it.

    Its default stays out of every key, even that of a user's subclass.
    """
    return field(default=Rayleigh(), metadata={"added": True})


def redefines_channel(link: Any) -> bool:
    """Whether a user's class defines the name that `added_channel` later gave to its parent."""
    own = own_classes(type(link))
    named = any("channel" in vars(each) | get_annotations(each) for each in own)
    return named and _is_added(original(link))


def _is_added(kind: Any) -> bool:
    return is_dataclass(kind) and any(each.metadata.get("added") for each in fields(kind))


@dataclass(frozen=True, kw_only=True)
class SurfaceLink(CheckedLink):
    """A link whose channel is (uses, receive antennas, elements)."""

    elements: int
    #: The elements' fixed response, in the copy of a link that `Impaired` makes.
    _response: ClassVar[Chain | None] = None
    #: Whether the source sends the same energy in every channel use.
    _constant_envelope = False
    #: How many source antennas send pilots in turn.
    _sources = 1

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        own = vars(cls).get("channel")
        if isinstance(own, property) and own.fset is None and _is_added(cls):
            setattr(cls, "channel", own.setter(lambda link, default: None))  # noqa: B010

    def __post_init__(self) -> None:
        if not self._has_own_channel:
            _arguments.instance("channel", getattr(self, "channel", Rayleigh()), Channel, CHANNELS)
        elif _is_added(type(self)) and vars(self).get("channel") == Rayleigh():
            del vars(self)["channel"]  # our default would hide the subclass's attribute
        super().__post_init__()
        self._keep("elements", _arguments.integer("elements", self.elements, 2, MAX_ELEMENTS))
        if (entries := self._channel_size) > MAX_CHANNEL_ENTRIES:
            raise ValueError(
                f"elements × antennas may be at most {MAX_CHANNEL_ENTRIES:,}, not {entries:,}"
            )
        for name, rows in (("channel", self._rows), ("feed", 1)):
            if isinstance(model := getattr(self, name, None), Channel):
                model._check_fits(name, rows, self.elements)

    @abstractmethod
    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        """The reflection coefficients θ, (uses, elements): of modulus 1, or 0 if switched off."""

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        """One independent channel for each use."""
        return self._joined(self._draw_onward(rng, uses), self._draw_feed(rng, uses))

    def _stage_steer(self, bits: Integers, known: Complexes) -> tuple[Complexes, Complexes]:
        theta = self.reflection(bits, known)
        return theta, self._source_signal(np.asarray(bits), known, theta)

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Any:
        """What the source sends, (uses, transmit antennas). By default, a plain carrier."""
        return np.ones((len(bits), 1))

    def _stage_elements(self, theta: Complexes) -> Complexes:
        return theta if self._response is None else self._response.apply(theta)

    def _respond(self, theta: Complexes) -> Complexes:
        """What both ends expect the elements to give."""
        return theta if self._response is None else self._response.expected(theta)

    def _focused(self, rows: Complexes) -> Any:
        """The gain that both ends expect from focusing on these rows of the channel."""
        return np.abs(rows).sum(axis=-1) if self._response is None else self._response.focused(rows)

    def _with(self, **replaced: Any) -> Self:
        """A copy with some stages replaced, which the gate then doubts. It forgets its caches."""
        staged = copy.copy(self)
        for name in ("gain_law", "_fast"):
            vars(staged).pop(name, None)
        vars(staged).update(replaced)
        return staged

    def _told(self, known: Complexes, true: Complexes) -> Self:
        """The link for an estimate whose mean amplitude is not the channel's."""
        return self

    @property
    def _onward(self) -> Channel:
        """The fading from the surface to the receiver."""
        return Rayleigh() if self._has_own_channel else getattr(self, "channel", Rayleigh())

    @property
    def _has_own_channel(self) -> bool:
        """Whether a subclass, written before its parent had a `channel`, uses that name itself."""
        if not redefines_channel(self):
            return False
        held = getattr(type(self) if _is_added(type(self)) else self, "channel")  # noqa: B009
        return "draw_channel" in own_names(type(self)) or not isinstance(held, Channel)

    @property
    def _onward_label(self) -> str:
        return "" if self._onward == Rayleigh() else self._onward.label

    @property
    def _all_scattering(self) -> bool:
        return isinstance(self._onward, Rayleigh | Correlated) and is_known(self._onward)

    @property
    def _antennas_alike(self) -> bool:
        model = self._onward
        unshared = getattr(model, "los", None) == "random" or getattr(model, "receive", 1) == 0
        return is_known(model) and (model == Rayleigh() or unshared)

    def _draw_onward(self, rng: np.random.Generator, uses: int) -> Complexes:
        return self._draw_hop(self._onward, rng, uses, self._rows)

    def _draw_sight(self, model: Rician, rng: np.random.Generator, uses: int) -> Complexes:
        return model._draw_sight(rng, uses, self._rows, self.elements)

    def _draw_feed(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        return None

    def _joined(self, onward: Complexes, feed: Complexes | None) -> Complexes:
        """The two hops as one channel."""
        return onward if feed is None else onward * feed

    def _cascade(self, channel: Complexes) -> Complexes:
        """What pilots can learn of a channel, in a form that the stages accept."""
        return channel

    def _draw_hop(
        self, model: Channel, rng: np.random.Generator, uses: int, rows: int
    ) -> Complexes:
        drawn, name = model.draw(rng, uses, rows, self.elements), type(model).__name__
        sizes = {"uses": uses, "antennas": rows, "elements": self.elements}
        _arguments.shape(f"what {name}.draw returns", drawn, **sizes)
        return np.asarray(drawn, complex)

    @property
    def _channel_axes(self) -> dict[str, int]:
        return {"antennas": self._rows, "elements": self.elements}

    @property
    def _scale_free(self) -> bool:
        """Whether no phase and no decision would change if the known channel were scaled."""
        return False

    def _grouped(self, group: int) -> Self | None:
        """The same scheme with one element for each group, if it can steer as this one does."""
        try:
            return replace(self, elements=self.elements // group)
        except ValueError:
            return None

    def _offer_aimed(self) -> Aimed | None:
        """The scheme's targets and detector, for the compiled stages."""
        return None

    def _offer_pooled(self) -> Sampler | None:
        return remembered_sampler(self)

    def _offer_dangers(self) -> Dangers | None:
        """The ways in which the detector can err, for the general estimator of rare errors."""
        return None

    def _offer_surface(self) -> Surface:
        """The steering, for that estimator."""
        aimed: Any = self._offer_aimed()
        return Surface.aimed(aimed, self._compiled(aimed).channels)

    def _compiled(self, aimed: Aimed) -> FastStages:
        return FastStages(aimed, self._onward, getattr(self, "feed", None))

    def _offer_impaired_formulas(self, response: Response) -> Mapping[str, Formula]:
        """Formulas for real elements or imperfect CSI, with independent Rayleigh fading onward."""
        return {}


@dataclass(frozen=True, kw_only=True)
class FedLink(SurfaceLink):
    """A surface that reflects. The channel is the product of its `feed` and its `channel`."""

    feed: Channel | None = Rayleigh()
    channel: Channel = added_channel()

    def __post_init__(self) -> None:
        if self.feed is not None:
            _arguments.instance("feed", self.feed, Channel, f"None, {CHANNELS}")
        super().__post_init__()

    def _draw_feed(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        return None if self.feed is None else self._draw_hop(self.feed, rng, uses, 1)

    def _offer_fast(self) -> Sampler | None:
        aimed: Any = self._offer_aimed()
        # Its own kernel draws only Rayleigh fading.
        return aimed and (aimed if self._onward == Rayleigh() else self._compiled(aimed)).sampler()

    def _offer_sender(self, wanted: Wanted) -> Sender | None:
        aimed = self._offer_aimed()
        return self._compiled(aimed).sender(wanted) if aimed else None

    @property
    def _independent(self) -> bool:
        """Whether the elements fade independently, with Rayleigh fading onward."""
        return self._onward == Rayleigh() and not isinstance(self.feed, Correlated)

    @property
    def _feed_moments(self) -> tuple[float, float]:
        """The feed's mean amplitude and mean power."""
        return (1, 1) if self.feed is None else (self.feed.mean_amplitude, self.feed._mean_power)

    @property
    def _feed_label(self) -> str:
        feed = "fixed feed" if self.feed is None else f"{self.feed.label} feed"
        return ", ".join(filter(None, [feed, self._onward_label]))
