"""The plain ways to send given bits to a demapper, for a link with no impairments."""

from collections.abc import Callable

import numpy as np

from risbook._types import Complexes, Integers
from risbook.link import Heard, Hearing, Link, Sender
from risbook.physics.labels import to_index

_PICKING_COST = 50


def listing_sender(
    listed: Callable[[np.random.Generator, int], Complexes], block_cost: int, entries: int
) -> Sender:
    """Draw every message's signal for each block, and pick from those."""

    def draw(
        fading: np.random.Generator, rng: np.random.Generator, bits: Integers, block: Integers
    ) -> Hearing:
        expected = listed(fading, int(block[-1]) + 1)
        heard = Heard(expected[block, to_index(bits)], expected)
        return lambda noise: heard

    return Sender(draw, _PICKING_COST, block_cost, entries)


def staged_sender(
    link: Link,
    transmit: Callable[[Integers, Complexes], Complexes],
    cost: int,
    entries: int,
    *,
    exact: bool,
) -> Sender:
    """Run the link's own stages."""

    def listed(rng: np.random.Generator, blocks: int) -> Complexes:
        channel = link.draw_channel(rng, blocks)
        transmit(np.zeros((1, link.bits), np.int64), channel[:1])  # it checks a user's method
        return link._expected_signals(channel)

    def draw(
        fading: np.random.Generator, rng: np.random.Generator, bits: Integers, block: Integers
    ) -> Hearing:
        channel = link.draw_channel(fading, int(block[-1]) + 1)
        signal = link._as_observed(transmit(bits, channel[block]))
        heard = Heard(signal, link._expected_signals(channel) if exact else None)
        return lambda noise: heard

    if exact and link._knows_signals:
        return listing_sender(listed, cost << link.bits, entries)
    return Sender(draw, cost, cost << link.bits if exact else 0, entries)
