"""Between the kernels' sets of sensors, which are rows of 64-bit words, and rows of flags."""

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.problems.charging_path.kernels.sets import HeavySensors
from wrsnopt.problems.charging_path.kernels.shelves import CHUNK, Shelves


def as_flags(sets: Ints, sensors: int) -> Bools:
    return np.unpackbits(sets.view(np.uint8), axis=-1, count=sensors, bitorder="little").view(bool)


def store_flags(flags: Bools, words: Ints) -> None:
    packed = np.packbits(flags, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed


def heavy_sensors(prizes: Floats) -> HeavySensors:
    """Those whose number times their least prize is largest."""
    falling = np.sort(prizes)[::-1]
    least = float(falling[(falling * np.arange(1, len(falling) + 1)).argmax()])
    store_flags(prizes >= least, sensors := np.zeros(len(prizes) // 64 + 1, dtype=np.int64))
    return HeavySensors(sensors=sensors, least_prize=least)


def sums_by_bytes(weights: Floats) -> Floats:
    """[the number of a set's byte, its value]"""
    padded = np.append(weights, np.zeros(64 - len(weights) % 64)).reshape(-1, 8, 1)
    return (padded * (np.arange(256) >> np.arange(8)[:, None] & 1)).sum(axis=1)


def empty_shelves(sites: int, lists: int, chunks: int, words: int) -> Shelves:
    return Shelves(
        heads=np.zeros((sites, lists), dtype=np.int64),
        links=np.zeros(chunks, dtype=np.int64),
        sizes=np.zeros(chunks, dtype=np.int64),
        places=np.zeros(chunks, dtype=np.int64),
        values=np.empty((chunks, CHUNK)),
        times=np.empty((chunks, CHUNK)),
        sets=np.empty((chunks, CHUNK, words), dtype=np.int64),
    )
