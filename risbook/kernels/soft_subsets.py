"""Soft decisions on a subset of places, each of which has a log-weight for being active.

A walk along the places takes or skips each one. Its state is how many it has picked, and whether
it is still tied to the last codeword. A tied walk may leave that only by taking an earlier place,
and is then free. `skipped` and `last` are a `Codebook`'s.
"""

from typing import Any

import numpy as np

from risbook._types import Integers, Reals
from risbook.kernels.jit import inline, loop

_NEVER = -1e300


@inline
def workspace(places: int, active: int) -> Any:
    """Scratch arrays. In the first three, state `active + 1` is the tied one."""
    return (
        np.empty((places, active + 2, 2)),
        np.empty(active + 2),
        np.empty(active + 2),
        np.empty((places + 1, 5), np.int64),
        np.empty(places + 1),
    )


@inline
def _choose(take: float, skip: float, chances: Reals) -> float:
    """Write the chances of taking and of skipping, and return the log of the two weights' sum."""
    weaker = np.exp(-abs(take - skip)) if abs(take - skip) < 200 else 0.0
    likelier = 1 / (1 + weaker)
    chances[0] = likelier if take >= skip else weaker * likelier
    chances[1] = weaker * likelier if take >= skip else likelier
    return max(take, skip) + (np.log(1 + weaker) if weaker > 1e-9 else weaker)


@loop
def _look_ahead(weights: Reals, last: Integers, chances: Reals, ahead: Reals) -> None:
    """Each step's chances, from the total weight of the ways to finish after it."""
    active, picked = len(last), len(last)
    tied = active + 1
    for state in range(active + 2):
        ahead[state] = _NEVER if state < active else 0
    for place in range(len(weights) - 1, -1, -1):
        weight, step = weights[place], chances[place]
        if picked and last[picked - 1] == place:
            picked -= 1
            ahead[tied] = _choose(weight + ahead[tied], _NEVER, step[tied])
        else:
            leaving = weight + ahead[picked + 1] if picked < active else _NEVER
            ahead[tied] = _choose(leaving, ahead[tied], step[tied])
        # With one active place, a walk that is free has finished.
        for state in range(1, active):
            ahead[state] = _choose(weight + ahead[state + 1], ahead[state], step[state])


@loop
def _memberships(last: Integers, chances: Reals, members: Reals, flow: Reals) -> None:
    """The chance that each place is the k-th active one."""
    active, picked = len(last), 0
    tied = active + 1
    for state in range(active + 2):
        flow[state] = state == tied
    for place in range(len(members)):
        step = chances[place]
        members[place, 0] = 0
        for state in range(active - 1, 0, -1):
            members[place, state] = taken = flow[state] * step[state, 0]
            flow[state], flow[state + 1] = flow[state] * step[state, 1], flow[state + 1] + taken
        if picked < active:
            taken = flow[tied] * step[tied, 0]
            members[place, picked] += taken
            if last[picked] == place:
                picked += 1
            else:
                flow[tied], flow[picked + 1] = flow[tied] * step[tied, 1], flow[picked + 1] + taken


@loop
def weigh_subsets(
    weights: Reals,
    skipped: Integers,
    last: Integers,
    least: float,
    sums: Reals,
    members: Reals,
    space: Any,
) -> None:
    """Write the chance that each bit of the codeword's index is 0 or 1, and the `members`.

    The codewords that share a start have consecutive indices. A start whose chance is at most
    `least` is followed no further, and the bits that it leaves open share its chance equally.
    """
    chances, ahead, flow, stack, masses = space
    _look_ahead(weights, last, chances, ahead)
    _memberships(last, chances, members, flow)
    bits, tied = len(sums), len(last) + 1
    for bit in range(bits):
        sums[bit, 0] = sums[bit, 1] = 0
    place, picked, state, low, high, mass, depth = 0, 0, tied, 0, (1 << bits) - 1, 1.0, 0
    while True:
        if low < high and mass > least:
            take, skip = chances[place, state, 0], chances[place, state, 1]
            border = low + skipped[place, picked]
            if border <= high:
                later = stack[depth]
                later[0], later[1], later[2], later[3], later[4] = (
                    place,
                    picked,
                    state,
                    border,
                    high,
                )
                masses[depth], depth = mass * skip, depth + 1
                high, state = border - 1, picked + 1
            elif state != tied:
                state = picked + 1
            place, picked, mass = place + 1, picked + 1, mass * take
            continue
        for bit in range(bits):
            shift = bits - 1 - bit
            if low >> shift == high >> shift:
                sums[bit, low >> shift & 1] += mass
            else:
                sums[bit, 0], sums[bit, 1] = sums[bit, 0] + mass / 2, sums[bit, 1] + mass / 2
        if not depth:
            return
        depth -= 1
        later, mass = stack[depth], masses[depth]
        place, picked, state, low, high = later[0] + 1, later[1], later[2], later[3], later[4]
