"""Prepares and drives the kernel that puts a ceiling on one route's prizes."""

from typing import NamedTuple

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.problems.charging_path.kernels.ceiling import (
    AFAR,
    MERGED,
    RouteCeiling,
    fill_memory,
    raise_ceiling,
)
from wrsnopt.runtime.pacing import Pace, Task


class Fineness(NamedTuple):
    near: int
    """Sites within which sensors are remembered."""
    periods: int
    places: int
    """Labels for each site and period."""
    tolerance: float
    """In mean prizes."""

    def bytes(self, network: PathNetwork) -> int:
        """Of the waiting labels, and of twice as many that are extended."""
        label = MERGED.itemsize + 8 * (len(network.data.weights) // 64 + 1)
        return (1 + 3 * self.places) * self.periods * network.data.sites * label


class CeilingSearch:
    def __init__(self, network: PathNetwork, fineness: Fineness) -> None:
        data, self._fineness, self._network = network.data, fineness, network
        sites = data.sites
        words = len(data.weights) // 64 + 1
        period = network.busy_time / fineness.periods
        ranked = network.neighbours[:sites, min(fineness.near, network.neighbours.shape[1]) - 1]
        reaches = np.maximum(data.lags[np.arange(sites), ranked], np.diag(data.lags)[:sites])
        reaches = np.maximum(reaches, 1.01 * period)
        origins, near = np.nonzero(data.lags[:sites, :sites] <= reaches[:, None])
        shape = (fineness.periods + 2, sites)
        room = 1000 + 2 * fineness.places * fineness.periods * sites
        self._pace, self._is_prepared = Pace(), False
        self._ceiling = RouteCeiling(
            data=data,
            prizes=data.weights,
            begin=float(data.opens.min()),
            period=period,
            rate=0.0,
            tolerance=0.0,
            reaches=reaches,
            first_near=np.searchsorted(origins, np.arange(sites + 1)),
            near=near.copy(),
            memory=np.zeros((*shape, words), dtype=np.int64),
            first_live=np.zeros(shape, dtype=np.int64),
            waiting=np.zeros((*shape, fineness.places), dtype=MERGED),
            waiting_sets=np.zeros((shape[0], sites * fineness.places, words), dtype=np.int64),
            waiting_counts=np.zeros(shape, dtype=np.int64),
            afar=np.zeros(shape, dtype=AFAR),
            present=np.zeros(sites, dtype=AFAR),
            sent=np.zeros(sites, dtype=AFAR),
            labels=np.zeros(room, dtype=MERGED),
            sets=np.zeros((room, words), dtype=np.int64),
            rivals=np.zeros((sites, 4 + 2 * fineness.places), dtype=np.int64),
        )

    def searching(self, prizes: Floats, usual: float) -> Task:
        """`usual` is about what a good route collects."""
        ceiling = self._ceiling
        if not self._is_prepared:
            yield from Pace().ranges(
                lambda first, n: fill_memory(ceiling, first, n), len(ceiling.present)
            )
        self._is_prepared, ceiling.prizes = True, prizes
        ceiling.rate, ceiling.tolerance = (
            usual / self._network.busy_time,
            self._fineness.tolerance * prizes.mean(),
        )
        ceiling.count, ceiling.best, ceiling.is_full = 1, 0, False
        ceiling.waiting_counts[:] = ceiling.rivals[:] = 0
        for table in (ceiling.afar, ceiling.present, ceiling.sent):
            table["value"], table["time"] = -1.0, np.inf
        yield from self._pace.ranges(
            lambda first, n: raise_ceiling(ceiling, first, n), len(ceiling.afar)
        )

    @property
    def value(self) -> float:
        """No route collects more. It is infinite if the labels did not fit."""
        ceiling = self._ceiling
        return np.inf if ceiling.is_full else float(ceiling.labels[ceiling.best]["value"])

    def counts(self) -> Floats:
        """About how often the best way meets each sensor that it does not remember."""
        ceiling, network = self._ceiling, self._network
        counts, label = np.zeros(len(ceiling.prizes)), ceiling.best
        while label:
            _, _, site, label, time, remembers = ceiling.labels[label].item()
            met = network.data.sensors[network.passes_at(site, time)]
            counts[met] += 1 - remembers * (ceiling.sets[label, met >> 6] >> (met & 63) & 1)
        return counts
