"""Any link with a surface, on real hardware and with imperfect channel knowledge."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.stages import FastStages
from risbook.link import Batch, Formula, Link, Sampler, Sender, Wanted
from risbook.physics.branches import Branch
from risbook.physics.channels import Rayleigh, Rician
from risbook.physics.csi import Aged, Pilots
from risbook.physics.elements import Chain, Element
from risbook.physics.impairments import Impairments
from risbook.schemes.bases import gate
from risbook.schemes.bases.real_stages import RealStages
from risbook.schemes.bases.surface import SurfaceLink
from risbook.theory.impaired.effective_noise import at_noise, effective_noise
from risbook.theory.impaired.response import Response

MAX_ELEMENT_MODELS = 16


@dataclass(frozen=True)
class Impaired(Link):
    """A link with real elements, imperfect CSI, a direct path, or any mixture of them.

    The scheme picks θ from an estimate Ĉ, the elements make it θ′, and y = (Cθ′ + d)·x + noise.
    A receiver that uses the channel knows Ĉ and the elements' fixed response, and nothing else.

    Args:
        link: Any link with a surface.
        element: One element model, or up to 16 that are applied in order.
        csi: `Pilots`, `Aged`, or one of each. The channel ages after the pilots are sent.
        direct_db: The power of d, over that of the path through one element, from −200 to 200 dB.
            It is Rayleigh, and neither end knows it.

    >>> from risbook import RQSSK, Pilots, Quantised
    >>> ideal = RQSSK(elements=64, antennas=4)
    >>> Impaired(ideal, element=Quantised(2), csi=Pilots(64)).label
    'RIS-RQSSK, N = 64, 4 antennas, optimal λ, 2-bit phases, 64 pilots'
    """

    link: SurfaceLink
    _: KW_ONLY
    element: Element | Sequence[Element] | None = ()
    csi: Pilots | Aged | Sequence[Pilots | Aged] | None = ()
    direct_db: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.link, Impaired):
            raise TypeError("link is already Impaired: give all of its impairments in one call")
        if isinstance(self.link, Link) and self.link._frame_uses:
            raise TypeError("link has a code, which goes outside: Coded(Impaired(link, ...), code)")
        _arguments.instance("link", self.link, SurfaceLink, "a link with a surface")
        if changed := gate.overridden(self):
            raise TypeError(f"Impaired.{min(changed)} cannot be overridden: change the link itself")
        element = _parts("element", self.element, Element, "an Element such as Quantised(2)")
        if len(element) > MAX_ELEMENT_MODELS:
            raise ValueError(f"element may hold {MAX_ELEMENT_MODELS} models, not {len(element)}")
        for model in element:
            written = gate.overridden(model) & {"respond", "disturb"}
            if gate.original(model) is Element and not written:
                raise TypeError(f"{type(model).__name__} must define respond or disturb")
        csi = _parts("csi", self.csi, Pilots | Aged, "Pilots(count) or Aged(correlation)")
        if len({isinstance(each, Aged) for each in csi}) < len(csi) or not all(
            map(gate.is_known, csi)
        ):
            raise ValueError(
                "csi may hold one Pilots and one Aged, and no subclass that changes them"
            )
        object.__setattr__(self, "element", element)
        object.__setattr__(self, "csi", tuple(sorted(csi, key=lambda each: isinstance(each, Aged))))
        if self.direct_db is not None:
            direct_db = _arguments.real("direct_db", self.direct_db, -200, 200)
            object.__setattr__(self, "direct_db", direct_db)
        self._check_csi()
        self._check_stages()

    def _check_csi(self) -> None:
        link, pilots, name = self.link, self._world.pilots, type(self.link).__name__
        if self._world.aged:
            if "draw_channel" in gate.overridden(link):
                raise ValueError(
                    f"csi=Aged cannot tell the hops apart in {name}.draw_channel: give the link a "
                    "Channel of your own instead"
                )
            model = link._onward
            if isinstance(model, Rician) and model.los == "random" and not gate.is_known(model):
                raise ValueError(f"csi=Aged cannot tell the line of sight apart in {model.label}")
        if pilots is None:
            return
        if self._world.aged and self._world.aged.shrink and not link._all_scattering:
            raise ValueError(
                "csi: Aged(shrink=True) must know the line of sight apart from the scattering, "
                "and Pilots learn only their sum"
            )
        cascade = link._cascade(np.asarray(link.draw_channel(np.random.default_rng(0), 1)))
        if cascade.size != link._sources * link._rows * link.elements:
            raise ValueError(f"csi=Pilots needs {name}'s channel to be (uses, antennas, elements)")
        if link.elements % pilots.group:
            raise ValueError(f"csi: group={pilots.group} does not divide {link.elements} elements")
        if pilots.count < (unknowns := link._sources * link.elements // pilots.group):
            raise ValueError(
                f"csi: {pilots.count:,} pilots are fewer than the {unknowns:,} unknowns at each "
                "antenna. Send more, or let elements share them with group="
            )

    def _check_stages(self) -> None:
        """Send one symbol through whatever a user wrote, so that a fault shows at once."""
        if self._world.aged:
            self._stages._draw_channels(np.random.default_rng(0), 1)
        if not self._is_known:
            self._stages.batch(np.random.default_rng(0), 1)(0)

    @property
    def bits(self) -> int:
        return self.link.bits

    @property
    def label(self) -> str:
        world = self._world
        parts = [each.label for each in (*world.elements.models, world.pilots, world.aged) if each]
        direct = [] if self.direct_db is None else [f"direct path at {self.direct_db:g} dB"]
        return ", ".join([self.link.label, *parts, *direct])

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        """The true channel, as `link` draws it."""
        return self.link.draw_channel(rng, uses)

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        """The noiseless signal, if the elements' fixed response is the only impairment."""
        if not self._world.is_fixed:
            raise ValueError(
                f"'{self.label}' has random impairments, so the channel does not fix its signal. "
                "It has no transmit and no capacity: use simulate() or gmi()"
            )
        return self._stages.informed._told(channel, channel).transmit(bits, channel)

    def detect(self, received: Complexes, channel: Complexes) -> Integers:
        """The bits that the receiver decides on, if it takes `channel` for the truth."""
        return self._stages.informed._told(channel, channel).detect(received, channel)

    @property
    def _receivers(self) -> int:
        return self.link._receivers

    def _observed(self, rng: np.random.Generator, signals: Complexes) -> Complexes:
        return self.link._observed(rng, signals)

    def _constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        self.link._constellations(np.random.default_rng(0), 1)  # it may refuse to have a capacity
        if self._world.is_fixed and (compiled := self._compiled):
            return self._observed(rng, compiled.constellations(rng, uses))
        return super()._constellations(rng, uses)

    def _as_observed(self, signals: Complexes) -> Complexes:
        return self.link._as_observed(signals)

    @property
    def _decodes_apart(self) -> bool:  # type: ignore[override]
        return self.link._decodes_apart

    @property
    def _antenna_count(self) -> int:
        return self.link._antenna_count

    @property
    def _knows_signals(self) -> bool:
        return self._world.is_fixed and self.link._knows_signals

    def _expected_signals(self, channel: Complexes) -> Complexes:
        return self._stages.informed._told(channel, channel)._expected_signals(channel)

    @property
    def _listing_cost(self) -> int:
        return self._soft_sender(Wanted(exact=True, fast=True, held=True)).block_cost

    def _soft_sender(self, wanted: Wanted) -> Sender:
        if wanted.fast and (compiled := self._compiled):
            return compiled.sender(wanted)
        return self._stages.sender(exact=wanted.exact)

    def _soft_branches(self) -> Sequence[Branch]:
        return self.link._soft_branches()

    @property
    def _compiled(self) -> FastStages | None:
        link, world = self.link, self._world
        aimed = link._offer_aimed() if self._is_known else None
        if aimed is None or (world.aged and not link._all_scattering):
            return None
        return FastStages(aimed, link._onward, self._feed, world)

    @cached_property
    def _world(self) -> Impairments:
        csi: Any = self.csi
        element: Any = self.element
        pilots = next((each for each in csi if isinstance(each, Pilots)), None)
        aged = next((each for each in csi if isinstance(each, Aged)), None)
        direct = 0 if self.direct_db is None else 10 ** (self.direct_db / 10)
        return Impairments(Chain(element), pilots, aged, direct)

    @cached_property
    def _stages(self) -> RealStages:
        return RealStages(self.link, self._world)

    @property
    def _is_known(self) -> bool:
        parts = self._world.elements.models
        return not any(gate.doubts(self.link)) and all(map(gate.is_known, parts))

    def _samplers(self) -> Mapping[str, Sampler]:
        plain = Sampler(self._stages.batch, 2 * self.link._reference_cost, compiled=False)
        compiled = self._compiled
        samplers = {"fast": compiled.sampler() if compiled else plain, "reference": plain}
        simpler, noise = self._equivalent
        if simpler and (rare := simpler._samplers().get("rare")):

            def draw(rng: np.random.Generator, uses: int) -> Batch:
                batch = rare.draw(rng, uses)
                return lambda amplitude: batch(noise(amplitude**2) ** 0.5)

            samplers["rare"] = replace(rare, draw=draw, reaches=lambda n0: rare.reaches(noise(n0)))
        return samplers

    def _formulas(self) -> Mapping[str, Formula]:
        simpler, noise = self._equivalent
        if simpler:
            return {name: at_noise(each, noise) for name, each in simpler._formulas().items()}
        link, world, feed = self.link, self._world, self._feed
        independent = link._onward == Rayleigh() and feed in (None, Rayleigh())
        scalable = world.keeps_rayleigh(fed=feed is not None)
        if any(gate.doubts(link)) or not (independent and scalable and world.correlation(1) > 0):
            return {}
        return link._offer_impaired_formulas(Response(link.elements, world, feed is not None))

    @property
    def _feed(self) -> Any:
        return getattr(self.link, "feed", None)

    @property
    def _equivalent(self) -> tuple[Link | None, Callable[[float], float]]:
        """A simpler link that errs exactly as this one does, and its N0 for each of ours."""
        link, world, pilots = self.link, self._world, self._world.pilots
        noise = partial(effective_noise, link.elements, world)
        unfed = link._onward == Rayleigh() and self._feed is None
        if any(gate.doubts(link)):
            return None, noise
        if pilots and pilots.group > 1:
            alike = unfed and not world.elements.is_random
            return self._one_a_group(pilots) if alike else None, lambda n0: n0 / pilots.group
        if self.csi:
            exact = unfed and link._scale_free and world.correlation(1) > 0
        else:
            exact = link._constant_envelope or not world.direct
        return link if exact and not self.element else None, noise

    def _one_a_group(self, pilots: Pilots) -> "Impaired | None":
        """A group acts as one element, whose channel has `group` times the power."""
        smaller = self.link._grouped(pilots.group)
        csi = [each for each in (replace(pilots, group=1), self._world.aged) if each]
        direct = self.direct_db
        direct = None if direct is None else max(direct - 10 * np.log10(pilots.group), -200)
        if smaller is None:
            return None
        return Impaired(smaller, element=self.element, csi=csi, direct_db=direct)


def _parts(name: str, value: Any, kind: Any, example: str) -> tuple[Any, ...]:
    parts = () if value is None else tuple(value) if isinstance(value, tuple | list) else (value,)
    for part in parts:
        _arguments.instance(name, part, kind, f"{example}, or a tuple of them")
    return parts
