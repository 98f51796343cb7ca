"""The compiled twin of `risbook.codebooks`. `skipped` and `last` are a `Codebook`'s."""

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.jit import kernel, loop


@loop
def fill_subset(index: int, skipped: Integers, subset: Integers) -> None:
    picked = 0
    for antenna in range(len(skipped)):
        if index < skipped[antenna, picked]:
            subset[picked] = antenna
            picked += 1
        else:
            index -= skipped[antenna, picked]


@loop
def _best_codeword(sizes: Singles, places: Integers, last: Integers, member: Integers) -> None:
    """Mark the codeword with the largest sum. `places` ranks the antennas, the largest first."""
    antennas, active = len(sizes), len(last)
    order = member[antennas:]
    for antenna in range(antennas):
        order[places[antenna]] = antenna
    best, best_fork, best_shared = 0.0, last[active - 1], active - 1
    for k in range(active):
        best += sizes[last[k]]
    shared, prefix = 0, 0.0
    for fork in range(last[active - 1]):
        if fork == last[shared]:
            shared, prefix = shared + 1, prefix + sizes[fork]
            continue
        total, wanted = prefix + sizes[fork], active - shared - 1
        for antenna in order:
            if antenna > fork and wanted > 0:
                total, wanted = total + sizes[antenna], wanted - 1
        if total > best:
            best, best_fork, best_shared = total, fork, shared
    wanted = active - best_shared - 1
    for antenna in order:
        member[antenna] = antenna == best_fork or (antenna > best_fork and wanted > 0)
        wanted -= antenna > best_fork
    for k in range(best_shared):
        member[last[k]] = 1


@kernel
def greedy_subsets(
    values: Singles, skipped: Integers, last: Integers, size: int, decided: Integers
) -> None:
    """Detect one branch from (antennas, uses) values. Writes the indices, then the polarities."""
    antennas, uses = values.shape
    active = len(last)
    # Each antenna's place in order of magnitude, by counting, which vectorises over the uses.
    places = np.zeros((antennas, uses), np.int32)
    for antenna in range(antennas):
        for other in range(antennas):
            for use in range(uses):
                mine, theirs = abs(values[antenna, use]), abs(values[other, use])
                places[antenna, use] += theirs >= mine if other < antenna else theirs > mine
    member, ranks = np.empty(2 * antennas, np.int64), np.empty(antennas, np.int64)
    sizes = np.empty(antennas, np.float32)
    for use in range(uses):
        for antenna in range(antennas):
            member[antenna] = places[antenna, use] < active
        for _ in range(2):
            index = picked = signs = 0
            for antenna in range(antennas):
                taken = member[antenna]
                index += skipped[antenna, picked] * (1 - taken)
                signs = (signs << taken) | (taken & (values[antenna, use] < 0))
                picked += taken
            if index < size:
                break
            for antenna in range(antennas):
                sizes[antenna], ranks[antenna] = abs(values[antenna, use]), places[antenna, use]
            _best_codeword(sizes, ranks, last, member)
        decided[0, use], decided[1, use] = index, signs
