"""Prepares and drives the label-setting kernel, forwards or backwards in time."""

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.problems.charging_path.kernels.completion import (
    CompletionBound,
    find_reach,
    index_endings,
)
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.labels import Labels, settle
from wrsnopt.runtime.pacing import Pace, Task

_GROWING = ("places", "parents", "times", "values", "sets", "heap", "next_on_shelf")
_BANDS = 256
_MOST_REACH_WORDS = 4_000_000


class OutOfMemory(Exception):
    """The labels would pass their cap."""


def _rounding(data: PathData) -> float:
    """Mirrored times are rounded differently, so mirrored passes are this much longer."""
    return 1e-8 * max(1.0, data.horizon * 1e-4)


def mirrored(network: PathNetwork) -> PathData:
    """The same problem with time running backwards from the horizon."""
    data = network.data
    places = np.append(np.arange(data.sites), (data.sites + 1, data.sites))
    order = np.lexsort((-data.closes, network.pass_sites))
    return PathData(
        sites=data.sites,
        horizon=data.horizon,
        lags=data.lags_to[np.ix_(places, places)],
        lags_to=data.lags_to.T[np.ix_(places, places)],
        first_pass=data.first_pass,
        opens=data.horizon - data.closes[order],
        closes=data.horizon - data.opens[order] + _rounding(data),
        sensors=data.sensors[order],
        weights=data.weights,
    )


class Labeller:
    """Runs one search after another over a course."""

    def __init__(self, data: PathData, most_bytes: float) -> None:
        self.data, self._most_bytes = data, most_bytes
        self.words = len(data.weights) // 64 + 1
        self.memory: Ints = np.full((data.sites, self.words), -1)
        periods = int(np.clip(_MOST_REACH_WORDS // (data.sites * self.words), 1, 128))
        self._reach = np.zeros((data.sites, periods, self.words), dtype=np.int64)
        self._is_prepared = False
        self._pace = Pace(first=max(1, 20_000 // len(data.opens)))
        self.labels: Labels

    def preparing(self) -> Task:
        data, reach = self.data, self._reach
        pace = Pace(first=max(1, 1_000_000 // len(data.opens)))
        if not self._is_prepared:
            yield from pace.ranges(lambda first, n: find_reach(data, reach, first, n), data.sites)
        self._is_prepared = True

    def searching(
        self,
        prizes: Floats,
        completion: CompletionBound,
        target: float = 0,
        step: float = 0,
        leeway: float = 0,
        lists_all: bool = False,
    ) -> Task:
        """With a `step`, only for paths of at least `target`. Raises `OutOfMemory`."""
        labels = self.labels = self._root(prizes, target, step)
        labels.leeway, labels.lists_all = leeway, lists_all
        for _ in self._pace.slices(lambda most: settle(labels, completion, most)):
            if not labels.waiting:
                return
            if labels.count + len(self.data.opens) > len(labels.times):
                self._grow()
            yield None

    def route_to(self, label: int) -> list[tuple[int, float]]:
        labels = self.labels
        return [(int(labels.places[k]), float(labels.times[k])) for k in self._path_to(label)]

    def counts(self, label: int) -> Floats:
        """How often the path to this label meets each sensor that it does not remember."""
        labels, data = self.labels, self.data
        counts = np.zeros(len(data.weights))
        for stop in self._path_to(label):
            site, time = labels.places[stop], labels.times[stop]
            own = slice(*data.first_pass[site : site + 2])
            met = data.sensors[own][(data.opens[own] <= time) & (time <= data.closes[own])]
            counts[met] += 1 - (labels.sets[labels.parents[stop], met >> 6] >> (met & 63) & 1)
        return counts

    def _path_to(self, label: int) -> list[int]:
        path = []
        while label:
            path.append(label)
            label = int(self.labels.parents[label])
        return path[::-1]

    def _root(self, prizes: Floats, target: float, step: float) -> Labels:
        data = self.data
        room = 2 * len(data.opens) + 4000
        return Labels(
            data=data,
            prizes=prizes,
            memory=self.memory,
            reach=self._reach,
            target=target,
            step=step,
            leeway=0.0,
            places=np.full(room, data.sites),
            parents=np.zeros(room, dtype=np.int64),
            times=np.zeros(room),
            values=np.zeros(room),
            sets=np.zeros((room, self.words), dtype=np.int64),
            heap=np.zeros(room, dtype=np.int64),
            shelves=np.zeros((data.sites, _BANDS), dtype=np.int64),
            bands_per_value=_BANDS / max(prizes.sum(), 1e-100),
            top_band=np.zeros(data.sites, dtype=np.int64),
            next_on_shelf=np.zeros(room, dtype=np.int64),
            earliest=np.zeros(data.sites),
            stopovers=np.zeros(16, dtype=np.int64),
        )

    def _grow(self) -> None:
        labels = self.labels
        most = int(self._most_bytes / (8 * (len(_GROWING) - 1 + self.words)))
        room = min(3 * len(labels.times), most)
        if room < 1.1 * len(labels.times):
            raise OutOfMemory
        for name in _GROWING:
            old = getattr(labels, name)
            new = np.empty((room, *old.shape[1:]), dtype=old.dtype)
            new[: labels.count] = old[: labels.count]
            setattr(labels, name, new)


def plain_completion(data: PathData) -> CompletionBound:
    """All of each weight is price: a path may gain whatever is still in reach."""
    return CompletionBound(
        prices=data.weights,
        prizes=np.zeros(len(data.weights)),
        places=np.array([data.sites + 1]),
        times=np.array([np.inf]),
        values=np.zeros(1),
        sets=np.zeros((1, len(data.weights) // 64 + 1), dtype=np.int64),
        first_ending=np.zeros((data.sites, 1), dtype=np.int64),
    )


def completion_from(backward: Labels, data: PathData) -> tuple[CompletionBound, Task]:
    """A guide from a finished backward search, and the task that makes it ready."""
    # The newest label on each shelf and all that it links to: those that were extended.
    is_kept = np.zeros(backward.count, dtype=bool)
    level = backward.shelves.ravel()
    while len(level := level[level > 0]):
        is_kept[level] = True
        level = backward.next_on_shelf[level]
    kept = np.flatnonzero(is_kept)
    kept = np.append(kept[np.argsort(-backward.values[kept], kind="stable")], 0)
    times = data.horizon - backward.times[kept] + _rounding(data)
    completion = CompletionBound(
        prices=data.weights - backward.prizes,
        prizes=backward.prizes,
        places=backward.places[kept],
        times=np.append(times[:-1], np.inf),
        values=backward.values[kept],
        sets=backward.sets[kept],
        first_ending=np.zeros((data.sites, 512), dtype=np.int64),
    )
    return completion, Pace().ranges(
        lambda first, n: index_endings(completion, data, first, n), data.sites
    )
