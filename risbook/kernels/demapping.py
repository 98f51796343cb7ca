"""Compiled demappers. They give ln Pr(0)/Pr(1) for each bit, the most significant first."""

from typing import Any

import numpy as np

from risbook._types import Integers, Reals, Singles
from risbook.kernels.jit import inline, kernel
from risbook.kernels.soft_subsets import weigh_subsets, workspace

f32 = np.float32

#: No LLR is larger than this. It stands for an error probability of 2e-22.
MAX_LLR = 50.0
_FAINTEST = 1e-30


@inline
def _exp(x: Any) -> Any:
    """eˣ for x ≤ 0, down to e⁻⁸⁰. A call to the maths library would not vectorise."""
    power = max(x, f32(-80)) * f32(1.4426950408889634)
    whole = np.floor(power + f32(0.5))
    r = (power - whole) * f32(0.6931471805599453)
    series = f32(1 / 6) + r * (f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720)))
    scale = np.int32(np.int32(np.int32(whole) + 127) << 23).view(f32)
    return scale * (f32(1) + r * (f32(1) + r * (f32(1 / 2) + r * series)))


@inline
def _add_up(scores: Singles, sums: Reals) -> Any:
    """From each label's log-likelihood, the chance that each bit is 0 and that it is 1.

    It returns the best score, and the likelihoods' sum over the best one. It uses up `scores`.
    """
    best = scores[0]
    for label in range(len(scores)):
        best = scores[label] if scores[label] > best else best
    for label in range(len(scores)):
        scores[label] = _exp(scores[label] - best)
    half = np.uint64(len(scores))
    for bit in range(len(sums)):
        # The two halves differ in this bit. Their sum leaves the same problem for the later ones.
        half >>= np.uint64(1)
        zero = one = f32(0)
        for label in range(half):
            zero += scores[label]
            one += scores[half + np.uint64(label)]
            scores[label] += scores[half + np.uint64(label)]
        sums[bit, 0], sums[bit, 1] = zero, one
    scale = 1 / np.float64(scores[0])
    for bit in range(len(sums)):
        sums[bit, 0], sums[bit, 1] = sums[bit, 0] * scale, sums[bit, 1] * scale
    return best, scores[0]


@inline
def _weigh_single(weights: Reals, sums: Reals, members: Reals, chances: Singles) -> None:
    """`weigh_subsets` if any one place may be active. Its index is then a label like any other."""
    best = weights[0]
    for place in range(len(weights)):
        best = weights[place] if weights[place] > best else best
    for place in range(len(weights)):
        chances[place] = weights[place] - best
        members[place, 0] = _exp(chances[place])
    _add_up(chances, sums)


@kernel
def over_messages(
    received: Singles,
    signals: Singles,
    block: Integers,
    ratios: Singles,
    gain: Any,
    precisions: Singles,
    offsets: Singles,
) -> None:
    """Write Pr(0)/Pr(1), for (uses, coordinates) values and (blocks, coordinates, messages).

    `precisions` holds each message's 1/N0, and `offsets` its log-normaliser.
    """
    scores, sums = np.empty(signals.shape[2], np.float32), np.empty((ratios.shape[1], 2))
    for use in range(len(received)):
        for message in range(len(scores)):
            scores[message] = offsets[message]
        for coordinate in range(received.shape[1]):
            value, listed = received[use, coordinate], signals[block[use], coordinate]
            for message in range(len(scores)):
                scores[message] -= precisions[message] * (value - gain * listed[message]) ** 2
        _add_up(scores, sums)
        for bit in range(len(sums)):
            ratios[use, bit] = (sums[bit, 0] + _FAINTEST) / (sums[bit, 1] + _FAINTEST)


@kernel
def over_places(
    values: Singles,
    means: Singles,
    precisions: Singles,
    offsets: Singles,
    skipped: Integers,
    last: Integers,
    least: float,
    index_ratios: Singles,
    symbol_ratios: Singles,
) -> None:
    """The same for one `Branch`, whose values are (uses, places, coordinates).

    Each coordinate is Gaussian. `means` and `precisions`, 1/(2·variance), have a column for each
    symbol and a last one for an idle place. `offsets` holds each symbol's log-normaliser.
    """
    uses, places, width = values.shape
    symbols, (_, active, symbol_bits) = len(offsets), symbol_ratios.shape
    scores, weights = np.empty(symbols, np.float32), np.empty(places)
    chances = np.empty(places, np.float32)
    within, members = np.empty((places, symbol_bits, 2)), np.empty((places, active))
    sums, space = np.empty((index_ratios.shape[1], 2)), workspace(places, active)
    for use in range(uses):
        for place in range(places):
            idle = 0.0
            for symbol in range(symbols):
                scores[symbol] = offsets[symbol]
            for c in range(width):
                value = values[use, place, c]
                idle -= precisions[c, symbols] * (value - means[c, symbols]) ** 2
                for symbol in range(symbols):
                    scores[symbol] -= precisions[c, symbol] * (value - means[c, symbol]) ** 2
            best, total = _add_up(scores, within[place])
            weights[place] = best + np.log(total) - idle
        if active == 1 and places == 1 << len(sums):
            _weigh_single(weights, sums, members, chances)
        else:
            weigh_subsets(weights, skipped, last, least, sums, members, space)
        for bit in range(len(sums)):
            index_ratios[use, bit] = (sums[bit, 0] + _FAINTEST) / (sums[bit, 1] + _FAINTEST)
        for k in range(active):
            for bit in range(symbol_bits):
                zero = one = _FAINTEST
                for place in range(places):
                    zero += members[place, k] * within[place, bit, 0]
                    one += members[place, k] * within[place, bit, 1]
                symbol_ratios[use, k, bit] = zero / one
