"""The compiled twin of `risbook.codebooks`. `skipped` and `last` are a `Codebook`'s."""

from typing import Any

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
def _best_fork(sizes: Singles, use: int, order: Integers, last: Integers) -> Any:
    """Where the best codeword leaves the last one: the antenna, and how many they share before."""
    active = len(last)
    best, best_fork, best_shared = 0.0, last[active - 1], active - 1
    for k in range(active):
        best += sizes[last[k], use]
    shared, prefix = 0, 0.0
    for fork in range(last[active - 1]):
        if fork == last[shared]:
            shared, prefix = shared + 1, prefix + sizes[fork, use]
            continue
        total, wanted = prefix + sizes[fork, use], active - shared - 1
        for antenna in order:
            taken = (antenna > fork) & (wanted > 0)
            total, wanted = total + taken * sizes[antenna, use], wanted - taken
        if total > best:
            best, best_fork, best_shared = total, fork, shared
    return best_fork, best_shared


@loop
def _repair(
    values: Singles,
    sizes: Singles,
    places: Any,
    skipped: Integers,
    last: Integers,
    size: int,
    order: Integers,
    found: Integers,
) -> None:
    """Where the leading antennas are no codeword, write the best codeword's index and signs."""
    for use in range(found.shape[1]):
        if found[0, use] < size:
            continue
        for antenna in range(len(order)):
            order[places[antenna, use]] = antenna
        fork, shared = _best_fork(sizes, use, order, last)
        wanted = len(last) - shared - 1
        for antenna in order:
            places[antenna, use] = (antenna == fork) | ((antenna > fork) & (wanted > 0))
            wanted -= antenna > fork
        for k in range(shared):
            places[last[k], use] = 1
        index = signs = picked = 0
        for antenna in range(len(order)):
            taken = places[antenna, use]
            index += skipped[antenna, picked] * (1 - taken)
            signs = (signs << taken) | (taken & (values[antenna, use] < 0))
            picked += taken
        found[0, use], found[1, use] = index, signs


@loop
def _count_places(sizes: Singles, places: Any) -> None:
    """Each antenna's place in order of size, by counting, which vectorises over the uses."""
    antennas, uses = sizes.shape
    for antenna in range(antennas):
        for use in range(uses):
            places[antenna, use] = antenna
        for earlier in range(antenna):
            mine, theirs = places[antenna], places[earlier]
            my_size, their_size = sizes[antenna], sizes[earlier]
            for use in range(uses):
                overtakes = np.int32(my_size[use] > their_size[use])
                mine[use] -= overtakes
                theirs[use] += overtakes


@loop
def _read(values: Singles, places: Any, active: int, skipped: Integers, found: Integers) -> None:
    """Write the index, polarities and count of the antennas in the first `active` places."""
    antennas, uses = values.shape
    index, signs, picked = found[0], found[1], found[2]
    for use in range(uses):
        index[use] = signs[use] = picked[use] = 0
    for antenna in range(antennas):
        passed, value, place = skipped[antenna], values[antenna], places[antenna]
        for use in range(uses):
            index[use] += passed[np.uint64(picked[use])] * (place[use] >= active)
        for use in range(uses):
            taken = np.int64(place[use] < active)
            signs[use] = (signs[use] << taken) | (taken & (value[use] < 0))
            picked[use] += taken


@kernel
def greedy_subsets(
    values: Singles, skipped: Integers, last: Integers, size: int, decided: Integers
) -> None:
    """Detect one branch from (antennas, uses) values. Writes the indices, then the polarities."""
    antennas, uses = values.shape
    sizes, places = np.empty_like(values), np.empty((antennas, uses), np.int32)
    for antenna in range(antennas):
        for use in range(uses):
            sizes[antenna, use] = abs(values[antenna, use])
    _count_places(sizes, places)
    found, order = np.empty((3, uses), np.int64), np.empty(antennas, np.int64)
    _read(values, places, len(last), skipped, found)
    _repair(values, sizes, places, skipped, last, size, order, found)
    for use in range(uses):
        decided[0, use], decided[1, use] = found[0, use], found[1, use]
