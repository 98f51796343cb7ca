"""RIS-PSM: the surface focuses on one receive antenna, and the precoder silences the others."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.kernels.families.psm import FastPSM
from risbook.link import Formula, Receiver, Sampler
from risbook.physics.channels import Channel, Rayleigh, Rician, complex_normal
from risbook.physics.detectors import strongest_symbol
from risbook.physics.labels import to_bits
from risbook.physics.phases import align
from risbook.physics.propagation import Hops, propagate
from risbook.rare.psm import RarePSM
from risbook.schemes.bases.gate import is_known, overridden
from risbook.schemes.bases.precoded import PrecodedLink
from risbook.schemes.bases.surface import SurfaceLink, added_channel
from risbook.theory.precoded.joint_gains import MAX_FOCUSED_ANTENNAS, JointGains, focused_gains
from risbook.theory.precoded.psm import Precoded, psm_formulas, roughly
from risbook.theory.precoded.psm_gain import (
    GainLaw,
    exact_gain_law,
    refined_gain_law,
    weighted_gain_law,
)
from risbook.theory.sampling import draw_in_pieces, fixed_generator

MAX_WORK = 2**28
_SAMPLED_WORK = 2**25


@dataclass(frozen=True, kw_only=True)
class PSM(PrecodedLink, SurfaceLink):
    """RIS-assisted precoding spatial modulation, from Liu et al. (2024): y = HΘGwx + noise.

    The first bits name an antenna r. The surface cancels the phases of row r of H and of the
    feed's line of sight, and the precoder w leaves every other antenna silent.

    Args:
        elements: The surface's size N, from `antennas` to 65,536.
        antennas: Receive antennas: a power of two from 2 to 64.
        transmit_antennas: From `antennas` to 256.
        constellation: The symbols x.
        feed: The fading of G: `Rayleigh`, or `Rician` with a plane wave (``"ula"`` or
            ``"ones"``). Its `departure` is the angle at the surface.
        channel: The fading of H, between the surface and the receiver.
        precoder: ``"zfc"`` is Algorithm 1, with a w of unit norm. ``"frobenius"`` takes a column
            of the pseudo-inverse of HΘG, after scaling that to a squared norm of `antennas`.
        detector: ``"ocd"`` is maximum likelihood, (21). The others take the antenna with the most
            power, and divide its value by `mean_gain` (``"sodd"``, (25)) or by that antenna's
            gain (``"sodd-coherent"``, (24)).
        channel_error: The error Δ in H, from 0 to 1. The true channel is √(1 − Δ²) times the
            estimate plus Δ·CN(0, 1), and both ends take the estimate as exact.
        feed_error: The same for G.

    >>> round(PSM(elements=64, antennas=2, transmit_antennas=4).mean_gain)
    53
    """

    feed: Channel = Rician(1, los="ula")
    detector: Literal["ocd", "sodd", "sodd-coherent"] = "ocd"
    channel_error: float = 0
    feed_error: float = 0
    channel: Channel = added_channel()
    _modelled = """elements antennas transmit_antennas constellation precoder feed detector
        channel_error feed_error channel"""

    def __post_init__(self) -> None:
        _arguments.option("detector", self.detector, ["ocd", "sodd", "sodd-coherent"])
        for name in ("channel_error", "feed_error"):
            self._keep(name, _arguments.real(name, getattr(self, name), 0, 1))
        _arguments.instance("feed", self.feed, Channel, "Rayleigh() or Rician(k, los='ula')")
        plane = getattr(self.feed, "los", None) in ("ula", "ones")
        if not (plane or isinstance(self.feed, Rayleigh)):
            raise ValueError(
                "feed must be Rayleigh(), or Rician with los='ula' or 'ones', because the surface "
                f"is set for one plane wave, not {self.feed.label}"
            )
        super().__post_init__()
        if self.elements < self.antennas:
            raise ValueError(
                f"elements must be at least antennas={self.antennas}, or no precoder can tell the "
                f"antennas apart, not {self.elements}"
            )
        if self._work > MAX_WORK:
            raise ValueError(
                f"elements × antennas² × transmit_antennas may be at most {MAX_WORK:,}, "
                f"not {self._work:,}"
            )

    @property
    def label(self) -> str:
        detector = {"ocd": "OCD", "sodd": "SODD", "sodd-coherent": "coherent SODD"}[self.detector]
        errors = {"H": self.channel_error, "G": self.feed_error}
        wrong = [f"Δ = {error:g} in {hop}" for hop, error in errors.items() if error]
        size = f"N = {self.elements}"
        hops = f"{self.feed.label} feed", self._onward_label
        return self._describe("RIS-PSM", size, detector, *hops, *wrong)

    @cached_property
    def gain_law(self) -> GainLaw:
        """The exact law of the gain Ξ, or a sample's for ``"frobenius"`` or any other variant.

        With no more elements than transmit antennas, its deep lower tail is too light.
        """
        changed = overridden(self) - {"transmit", "detect", "mean_gain"} or not is_known(self.feed)
        if changed or self.precoder == "frobenius" or self._onward != Rayleigh():
            return GainLaw.of_sample(self._sampled_gains(2**15))
        return exact_gain_law(*self._sizes)

    @property
    def mean_gain(self) -> float:
        """The mean of Ξ, which is all that the detector ``"sodd"`` knows of the channel."""
        return self.gain_law.mean

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        """The rows of H and the columns of G as estimated, then with errors the true ones too."""
        onward, feed = self._draw_onward(rng, uses), self._draw_feed(rng, uses)
        hops = [onward, feed]
        if self._mistaken:
            for known, error in ((onward, self.channel_error), (feed, self.feed_error)):
                hops.append(
                    (1 - error**2) ** 0.5 * known + error * complex_normal(rng, *known.shape)
                )
        return np.concatenate(hops, axis=1)

    def hops(self, channel: Complexes, *, known: bool = False) -> Hops:
        """H and G from what `draw_channel` gives: the true ones, or with `known` the estimates."""
        self._check_channel(channel, None)
        rows = self.antennas + self.transmit_antennas
        return Hops.of_rows(channel[:, :rows] if known else channel[:, -rows:], self.antennas)

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        """Steps 1 and 2 of Algorithm 1."""
        target = self._target(bits, channel)
        row = self.hops(channel, known=True).onward[np.arange(len(channel)), target]
        return align((row * self._plane_wave).conj())

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        return super().transmit(self._checked_bits(bits, channel), channel)

    def _draw_feed(self, rng: np.random.Generator, uses: int) -> Complexes:
        return self._draw_hop(self.feed, rng, uses, self.transmit_antennas)

    def _joined(self, onward: Complexes, feed: Any) -> Complexes:
        if self._mistaken:
            raise ValueError("csi cannot be added to PSM's own channel_error or feed_error")
        return np.concatenate([onward, feed], axis=1)

    def _cascade(self, channel: Complexes) -> Complexes:
        raise ValueError(
            "csi=Pilots learns only the cascade, but PSM sets its surface from each hop apart: use "
            "its channel_error and feed_error"
        )

    def _stage_estimate(self, channel: Complexes) -> Complexes:
        # A user's precoder is free to read the true hops, as one that sets an upper limit must.
        return channel if "precoding" in overridden(self) else self._as_estimated(channel)

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Complexes:
        return self._precoded(bits, known)

    def _stage_propagate(
        self, channel: Complexes, theta: Complexes, source: Complexes
    ) -> Complexes:
        return propagate(self.hops(channel), theta, source)

    def _stage_detect(self, known: Complexes) -> Receiver:
        if self.detector == "ocd":
            return super()._stage_detect(self._as_estimated(known) if self._resteered else known)
        return partial(self._read, gains=self._expected_gains(known))

    def _as_estimated(self, channel: Complexes) -> Complexes:
        """The channel that would make the estimates true."""
        if not self._mistaken:
            return channel
        self._check_channel(channel, None)
        return np.tile(channel[:, : self.antennas + self.transmit_antennas], (1, 2, 1))

    def _matrix(self, bits: Integers, channel: Complexes) -> Complexes:
        onward, feed = self.hops(channel, known=True)
        return onward * self._respond(self.reflection(bits, channel))[:, None, :] @ feed

    def _expected_gains(self, channel: Complexes) -> Reals:
        if not self._resteered:
            return self.gains(channel)
        known = self._as_estimated(channel)
        signals = [self.transmit(bits, known) for _, bits in self._each_target(len(known))]
        return (np.einsum("rur->ur", signals) / self.constellation.points[0]).real

    def _read(self, received: Complexes, gains: Reals) -> Integers:
        if self.detector == "ocd":
            return super()._read(received, gains)
        gain = gains[np.arange(len(received)), np.abs(received).argmax(axis=-1)]
        if self.detector == "sodd":
            gain = np.full(len(received), self.mean_gain)
        return to_bits(strongest_symbol(received, gain, self.constellation), self.bits)

    def _offer_rare(self) -> Sampler | None:
        if self.precoder != "zfc" or not self._tractable:
            return None
        feed = self.feed if isinstance(self.feed, Rician) else Rician(0, "ones")
        (direct, scattered), fast = feed.amplitudes, self._fast
        sight = np.asarray(feed.fixed_line_of_sight(self.transmit_antennas, self.elements)).T
        return RarePSM(
            self.antennas,
            fast.points,
            direct * sight,
            scattered**2,
            fast.ml,
            fast.fixed_gain,
            self._read,
        ).sampler()

    @property
    def _plane_wave(self) -> Complexes:
        """The feed's line of sight across the surface."""
        sight = isinstance(self.feed, Rician) and self.feed.fixed_line_of_sight(1, self.elements)
        return sight[0] if isinstance(sight, np.ndarray) else np.ones(self.elements, complex)

    @property
    def _mistaken(self) -> bool:
        return self.channel_error > 0 or self.feed_error > 0

    @property
    def _tractable(self) -> bool:
        """Errors come from fades of the feed. With fewer elements, those of H matter as much."""
        ideal = not self._mistaken and self._onward == Rayleigh()
        return ideal and self.elements > self.transmit_antennas

    @property
    def _work(self) -> int:
        return self.elements * self.antennas**2 * self.transmit_antennas

    @property
    def _channel_axes(self) -> dict[str, int]:
        rows = (self.antennas + self.transmit_antennas) * (1 + self._mistaken)
        return {"rows": rows, "elements": self.elements}

    def _sampled_gains(self, most: int) -> Reals:
        uses = int(np.clip(_SAMPLED_WORK // self._work, 64, most))
        return draw_in_pieces(self, fixed_generator(), uses, self._expected_gains)

    @cached_property
    def _fast(self) -> FastPSM:
        return FastPSM(
            self.antennas,
            self.transmit_antennas,
            self.constellation.points,
            self.precoder == "frobenius",
            ml=self.detector == "ocd",
            fixed_gain=self.mean_gain if self.detector == "sodd" else None,
            plane_wave=self._plane_wave,
            feed=self.feed,
            errors=(self.channel_error, self.feed_error),
        )

    def _constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        if self._mistaken:
            raise ValueError(
                "link must have no channel_error or feed_error: the capacity is that of a receiver "
                "that knows the channel. Use gmi()"
            )
        return super()._constellations(rng, uses)

    @property
    def _knows_signals(self) -> bool:
        return not self._mistaken

    def _expected_signals(self, channel: Complexes) -> Complexes:
        return super()._expected_signals(self._as_estimated(channel))

    def _offer_fast(self) -> Sampler | None:
        return super()._offer_fast() if self._onward == Rayleigh() else None

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes | None:
        return super()._offer_constellations(rng, uses) if self._onward == Rayleigh() else None

    def _offer_formulas(self) -> Mapping[str, Formula]:
        if self._mistaken:
            return {}
        mean = (lambda: self.mean_gain) if self.detector == "sodd" else None
        law, joint = lambda: self._tail_law, lambda: self._joint_gains
        formulas = psm_formulas(
            Precoded(self.antennas, self.constellation, self.detector, law, joint, mean)
        )
        return formulas if self._tractable else roughly(formulas)

    @cached_property
    def _tail_law(self) -> GainLaw:
        """`gain_law`, from a sample that is made for its lower tail where there is one."""
        if self.precoder == "frobenius" and self._tiltable:
            return weighted_gain_law(focused_gains(*self._sizes, True, alone=True))
        exact = self.precoder == "zfc" and self._onward == Rayleigh()
        return refined_gain_law(*self._sizes) if exact else self.gain_law

    @cached_property
    def _joint_gains(self) -> JointGains:
        if self._tiltable:
            return focused_gains(*self._sizes, self.precoder == "frobenius")
        return JointGains.plain(self._sampled_gains(2**14))

    @property
    def _tiltable(self) -> bool:
        return self._tractable and self.antennas <= MAX_FOCUSED_ANTENNAS

    @property
    def _sizes(self) -> tuple[int, int, int, float]:
        return self.elements, self.antennas, self.transmit_antennas, getattr(self.feed, "k", 0.0)
