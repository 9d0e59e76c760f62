"""Collects rounded power vectors, and keeps only those that no other dominates."""

import numpy as np
from numpy.typing import NDArray

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.kernels import kernel, routine
from wrsnopt.core.structs import Struct


class Store(Struct):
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
def keep_if_new(store: Store) -> None:
    """The vector that was written just beyond the last one joins them, unless it is dominated."""
    new = store.count
    first, end = store.first_entry[new], store.first_entry[new + 1]
    store.signatures[new] = 0
    for entry in range(first, end):
        store.signatures[new] |= 1 << (store.entries[entry, 0] & 63)
    rival = _dominator(store, new)
    if rival < 0:
        for entry in range(first, end):
            sensor = store.entries[entry, 0]
            store.entries[entry, 2], store.entries[entry, 3] = new, store.newest[sensor]
            store.newest[sensor] = entry
            store.uses[sensor] += 1
        store.count += 1
    elif (
        store.prefers_power
        and store.poses[new, 3] > store.poses[rival, 3]
        and _dominates(store, new, rival)
    ):
        for column in range(4):
            store.poses[rival, column] = store.poses[new, column]


@kernel
def mark_dominated(store: Store, is_dominated: Bools, first: int, count: int) -> int:
    for vector in range(first, first + count):
        is_dominated[vector] = _dominator(store, vector) >= 0
    return count


@routine
def _dominator(store: Store, vector: int) -> int:
    """Another vector that is at least as good everywhere, or -1. It must hold the rarest sensor."""
    rarest = store.entries[store.first_entry[vector], 0]
    for entry in range(store.first_entry[vector], store.first_entry[vector + 1]):
        if store.uses[store.entries[entry, 0]] < store.uses[rarest]:
            rarest = store.entries[entry, 0]
    entry, signature = store.newest[rarest], store.signatures[vector]
    while entry >= 0:
        rival = store.entries[entry, 2]
        may_hold_all = signature & ~store.signatures[rival] == 0
        if may_hold_all and rival != vector and _dominates(store, rival, vector):
            return rival
        entry = store.entries[entry, 3]
    return -1


@routine
def _dominates(store: Store, this: int, that: int) -> bool:
    entries, own, end = store.entries, store.first_entry[this], store.first_entry[this + 1]
    for other in range(store.first_entry[that], store.first_entry[that + 1]):
        while own < end and entries[own, 0] < entries[other, 0]:
            own += 1
        if (
            own == end
            or entries[own, 0] != entries[other, 0]
            or entries[own, 1] > entries[other, 1]
        ):
            return False
    return True
