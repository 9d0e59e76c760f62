"""Collects rounded power vectors, and keeps only those that no other dominates."""

import numpy as np
from numpy.typing import NDArray

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct


class CandidatePool(Struct):
    """A vector lists its sensors in order, each with the number of its ring: the lower the better."""

    count: int = 0
    prefers_power: bool = True
    """Of the poses with one vector, keep the one that truly delivers most, and not the first."""
    first_entry: Ints
    poses: Floats
    """Rows of x, y, heading, and the true shares' sum."""
    signatures: Ints
    """One bit for each sensor, modulo 64, for a quick test of inclusion."""
    entries: NDArray[np.int32]
    """Rows of sensor, ring, vector, and the sensor's entry before this one or -1."""
    newest: Ints
    """For each sensor, its newest entry."""
    uses: Ints


@routine
def keep_if_new(pool: CandidatePool) -> None:
    """The vector that was written just beyond the last one joins them, unless it is dominated."""
    new = pool.count
    first, end = pool.first_entry[new], pool.first_entry[new + 1]
    pool.signatures[new] = 0
    for entry in range(first, end):
        pool.signatures[new] |= 1 << (pool.entries[entry, 0] & 63)
    rival = _dominator(pool, new)
    if rival < 0:
        for entry in range(first, end):
            sensor = pool.entries[entry, 0]
            pool.entries[entry, 2], pool.entries[entry, 3] = new, pool.newest[sensor]
            pool.newest[sensor] = entry
            pool.uses[sensor] += 1
        pool.count += 1
    elif (
        pool.prefers_power
        and pool.poses[new, 3] > pool.poses[rival, 3]
        and _dominates(pool, new, rival)
    ):
        for column in range(4):
            pool.poses[rival, column] = pool.poses[new, column]


@kernel
def mark_dominated(pool: CandidatePool, is_dominated: Bools, first: int, count: int) -> int:
    for vector in range(first, first + count):
        is_dominated[vector] = _dominator(pool, vector) >= 0
    return count


@routine
def _dominator(pool: CandidatePool, vector: int) -> int:
    """Another vector that is at least as good everywhere, or -1. It must hold the rarest sensor."""
    rarest = pool.entries[pool.first_entry[vector], 0]
    for entry in range(pool.first_entry[vector], pool.first_entry[vector + 1]):
        if pool.uses[pool.entries[entry, 0]] < pool.uses[rarest]:
            rarest = pool.entries[entry, 0]
    entry, signature = pool.newest[rarest], pool.signatures[vector]
    while entry >= 0:
        rival = pool.entries[entry, 2]
        may_hold_all = signature & ~pool.signatures[rival] == 0
        if may_hold_all and rival != vector and _dominates(pool, rival, vector):
            return rival
        entry = pool.entries[entry, 3]
    return -1


@routine
def _dominates(pool: CandidatePool, this: int, that: int) -> bool:
    entries, own, end = pool.entries, pool.first_entry[this], pool.first_entry[this + 1]
    for other in range(pool.first_entry[that], pool.first_entry[that + 1]):
        while own < end and entries[own, 0] < entries[other, 0]:
            own += 1
        if (
            own == end
            or entries[own, 0] != entries[other, 0]
            or entries[own, 1] > entries[other, 1]
        ):
            return False
    return True
