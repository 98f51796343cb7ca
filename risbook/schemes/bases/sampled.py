"""The method "sampled": a link's own NumPy stages, as the theory of that name needs them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from risbook._types import Complexes, Integers
from risbook.link import Formula
from risbook.physics.channels import Rayleigh, Rician
from risbook.schemes.bases.checked import guarded_transmit
from risbook.schemes.bases.gate import is_known
from risbook.schemes.bases.surface import SurfaceLink
from risbook.theory.sampled.contests import Arrivals, ContestUnion, Reading
from risbook.theory.sampled.pairs import PairUnion, Twins

#: What a detector divides each antenna by, given the bits, the channel and the signal.
Gains = Callable[[Integers, Complexes, Complexes], Any]

_ENTRIES_AT_ONCE = 2**17
_FEWEST_ELEMENTS = 32
_MOST_DEPARTURE = 0.3


def ml_formulas(
    link: SurfaceLink, twins: Twins | None = None, *, vetted: bool = True
) -> dict[str, Formula]:
    """Unless the scheme is `vetted`, its signals are first tested for being Gaussian."""
    if not _sums_independent_terms(link):
        return {}
    transmit = partial(guarded_transmit, link)
    union = PairUnion(link, transmit, link.elements, link._transmit_cost, twins)
    odd = not vetted and union.departure() > _MOST_DEPARTURE
    return _offer(link, union, "its signals are far from Gaussian" * odd)


def greedy_formulas(
    link: SurfaceLink,
    readings: Sequence[Reading],
    gains: Gains = lambda *given: 1,
    *,
    slow: bool = False,
) -> dict[str, Formula]:
    """For a scheme whose phases ignore the rows of its idle antennas.

    A `slow` one solves for many multipliers, and so affords a smaller sample.
    """
    if not _sums_independent_terms(link):
        return {}
    arrive = partial(_arrive, link, gains)
    cost = (
        link._transmit_cost if slow else min(link._transmit_cost, 200 * link._channel_size + 1000)
    )
    return _offer(link, ContestUnion(readings, arrive, link.bits, link._rows, link.elements, cost))


def _offer(
    link: SurfaceLink, union: PairUnion | ContestUnion, doubt: str = ""
) -> dict[str, Formula]:
    formula = Formula.sampled("approximation", "union with sampled moments", ber=union.ber)
    small = f"it needs {_FEWEST_ELEMENTS} elements" * (link.elements < _FEWEST_ELEMENTS)
    return {"sampled": formula.within(10 ** (-2 - link.elements / 16), 0.01, doubt or small)}


def _sums_independent_terms(link: SurfaceLink) -> bool:
    hops = link._onward, getattr(link, "feed", None) if hasattr(link, "_feed_moments") else None
    return all(isinstance(hop, Rayleigh | Rician | None) and is_known(hop) for hop in hops)


def _arrive(
    link: SurfaceLink, gains: Gains, rng: np.random.Generator, bits: Integers, idle: Any
) -> Arrivals:
    model = link._onward
    mean: Any = 0
    power = 1.0  # a line of sight with random phases adds up as scattering does
    if isinstance(model, Rician) and model.los != "random":
        direct, scattered = model.amplitudes
        mean, power = direct * link._draw_sight(model, rng, 1), scattered**2
    step, pieces = max(_ENTRIES_AT_ONCE // link._channel_size, 1), []
    for start in range(0, len(bits), step):
        sent, ignored = bits[start : start + step], idle[start : start + step]
        onward = np.where(ignored[..., None], mean, link._draw_onward(rng, len(sent)))
        feed = link._draw_feed(rng, len(sent))
        channel = link._joined(onward, feed)
        theta, source = link._stage_steer(sent, channel)
        signal = link._stage_propagate(channel, theta, source)
        leaving = theta * source * (1 if feed is None else feed[:, 0])
        scatter = power * ignored * (np.abs(leaving) ** 2).sum(axis=1, keepdims=True)
        pieces.append((signal, scatter, gains(sent, channel, signal) * np.ones(signal.shape)))
    return Arrivals(*map(np.concatenate, zip(*pieces, strict=True)))
