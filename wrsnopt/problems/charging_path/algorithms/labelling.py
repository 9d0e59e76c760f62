"""Prepares and drives the label-setting kernel, forwards or backwards in time."""

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.pacing import Pace, Task
from wrsnopt.problems.charging_path.algorithms.network import Network
from wrsnopt.problems.charging_path.kernels.course import Course
from wrsnopt.problems.charging_path.kernels.guide import Guide, find_reach, index_endings
from wrsnopt.problems.charging_path.kernels.labels import Labels, settle

_GROWING = ("places", "parents", "times", "values", "sets", "heap", "next_on_shelf")
_BANDS = 256
_MOST_REACH_WORDS = 4_000_000


class OutOfMemory(Exception):
    """The labels would pass their cap."""


def _rounding(course: Course) -> float:
    """Mirrored times are rounded differently, so mirrored passes are this much longer."""
    return 1e-8 * max(1.0, course.horizon * 1e-4)


def mirrored(network: Network) -> Course:
    """The same problem with time running backwards from the horizon."""
    course = network.course
    places = np.append(np.arange(course.sites), (course.sites + 1, course.sites))
    order = np.lexsort((-course.closes, network.pass_sites))
    return Course(
        sites=course.sites,
        horizon=course.horizon,
        lags=course.lags_to[np.ix_(places, places)],
        lags_to=course.lags_to.T[np.ix_(places, places)],
        first_pass=course.first_pass,
        opens=course.horizon - course.closes[order],
        closes=course.horizon - course.opens[order] + _rounding(course),
        sensors=course.sensors[order],
        weights=course.weights,
    )


class Labeller:
    """Runs one search after another over a course."""

    def __init__(self, course: Course, most_bytes: float) -> None:
        self.course, self._most_bytes = course, most_bytes
        self.words = len(course.weights) // 64 + 1
        self.memory: Ints = np.full((course.sites, self.words), -1)
        periods = int(np.clip(_MOST_REACH_WORDS // (course.sites * self.words), 1, 128))
        self._reach = np.zeros((course.sites, periods, self.words), dtype=np.int64)
        self._is_prepared = False
        self._pace = Pace(first=max(1, 20_000 // len(course.opens)))
        self.labels: Labels

    def preparing(self) -> Task:
        course, reach = self.course, self._reach
        pace = Pace(first=max(1, 1_000_000 // len(course.opens)))
        if not self._is_prepared:
            yield from pace.ranges(
                lambda first, n: find_reach(course, reach, first, n), course.sites
            )
        self._is_prepared = True

    def searching(
        self, prizes: Floats, guide: Guide, target: float = 0, step: float = 0, leeway: float = 0
    ) -> Task:
        """With a `step`, only for paths of at least `target`. Raises `OutOfMemory`."""
        labels = self.labels = self._root(prizes, target, step)
        labels.leeway = leeway
        for _ in self._pace.slices(lambda most: settle(labels, guide, most)):
            if not labels.waiting:
                return
            if labels.count + len(self.course.opens) > len(labels.times):
                self._grow()
            yield None

    def best_labels(self) -> list[int]:
        path, label = [], self.labels.best
        while label:
            path.append(label)
            label = int(self.labels.parents[label])
        return path[::-1]

    def best_route(self) -> list[tuple[int, float]]:
        labels = self.labels
        return [(int(labels.places[k]), float(labels.times[k])) for k in self.best_labels()]

    def _root(self, prizes: Floats, target: float, step: float) -> Labels:
        course = self.course
        room = 2 * len(course.opens) + 4000
        return Labels(
            course=course,
            prizes=prizes,
            memory=self.memory,
            reach=self._reach,
            target=target,
            step=step,
            leeway=0.0,
            places=np.full(room, course.sites),
            parents=np.zeros(room, dtype=np.int64),
            times=np.zeros(room),
            values=np.zeros(room),
            sets=np.zeros((room, self.words), dtype=np.int64),
            heap=np.zeros(room, dtype=np.int64),
            shelves=np.zeros((course.sites, _BANDS), dtype=np.int64),
            bands_per_value=_BANDS / max(prizes.sum(), 1e-100),
            top_band=np.zeros(course.sites, dtype=np.int64),
            next_on_shelf=np.zeros(room, dtype=np.int64),
            earliest=np.zeros(course.sites),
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


def plain_guide(course: Course) -> Guide:
    """All of each weight is price: a path may gain whatever is still in reach."""
    return Guide(
        prices=course.weights,
        prizes=np.zeros(len(course.weights)),
        places=np.array([course.sites + 1]),
        times=np.array([np.inf]),
        values=np.zeros(1),
        sets=np.zeros((1, len(course.weights) // 64 + 1), dtype=np.int64),
        first_ending=np.zeros((course.sites, 1), dtype=np.int64),
    )


def guide_from(backward: Labels, course: Course) -> tuple[Guide, Task]:
    """A guide from a finished backward search, and the task that makes it ready."""
    # The newest label on each shelf and all that it links to: those that were extended.
    is_kept = np.zeros(backward.count, dtype=bool)
    level = backward.shelves.ravel()
    while len(level := level[level > 0]):
        is_kept[level] = True
        level = backward.next_on_shelf[level]
    kept = np.flatnonzero(is_kept)
    kept = np.append(kept[np.argsort(-backward.values[kept], kind="stable")], 0)
    times = course.horizon - backward.times[kept] + _rounding(course)
    guide = Guide(
        prices=course.weights - backward.prizes,
        prizes=backward.prizes,
        places=backward.places[kept],
        times=np.append(times[:-1], np.inf),
        values=backward.values[kept],
        sets=backward.sets[kept],
        first_ending=np.zeros((course.sites, 512), dtype=np.int64),
    )
    return guide, Pace().ranges(
        lambda first, n: index_endings(guide, course, first, n), course.sites
    )
