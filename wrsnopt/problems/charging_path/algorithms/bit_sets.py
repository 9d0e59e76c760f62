"""Between the kernels' sets of sensors, which are rows of 64-bit words, and rows of flags."""

import numpy as np

from wrsnopt.core.arrays import Bools, Ints


def as_flags(sets: Ints, sensors: int) -> Bools:
    return np.unpackbits(sets.view(np.uint8), axis=-1, count=sensors, bitorder="little").view(bool)


def store_flags(flags: Bools, words: Ints) -> None:
    packed = np.packbits(flags, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
