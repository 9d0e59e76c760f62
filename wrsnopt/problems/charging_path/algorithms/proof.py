"""The continuous-time optimum: prices for a bound, then label setting guided by that bound."""

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.pacing import Task
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.labelling import (
    Labeller,
    OutOfMemory,
    guide_from,
    mirrored,
    plain_guide,
)
from wrsnopt.problems.charging_path.algorithms.network import Network
from wrsnopt.problems.charging_path.kernels.guide import Guide

_PLAIN_LABELS = 30_000
_NEIGHBOURS = 6
_FIRST_ROUNDS = 25
_LABELS_PER_ROUND = 30_000


class Prover:
    def __init__(self, network: Network, run: Run, most_bytes: float) -> None:
        self._network, self._run, self._most_bytes = network, run, most_bytes
        self._forward = Labeller(network.course, None, most_bytes)
        self._plain = plain_guide(network.course)

    def trying_plainly(self) -> Task:
        """Small instances are done before prices would pay."""
        yield from self._forward.preparing()
        yield from self._exploring(self._plain, 0.0, _PLAIN_LABELS)

    def proving(self) -> Task:
        """Prices and labels take turns, each with more effort than the last time."""
        try:
            pricing = Pricing(self._network, self._run, self._most_bytes / 2)
            yield from pricing.backward.preparing()
            rounds = _FIRST_ROUNDS
            while True:
                yield from pricing.improving(rounds)
                guide, indexing = guide_from(pricing.best_labels, self._network.course)
                yield from indexing
                effort = np.inf if pricing.has_settled else max(_LABELS_PER_ROUND, pricing.labels)
                yield from self._descending(guide, effort)
                rounds *= 2
        except OutOfMemory:
            self._run.details["memory_cap_reached"] = True

    def _descending(self, guide: Guide, most_labels: float) -> Task:
        """Rule out high values first: that is quick, and each time the bound falls."""
        run, network, share = self._run, self._network, 0.5
        while True:
            bound, best = run.bound or network.total_weight, run.objective or 0.0
            target = network.rounded_down(bound - share * (bound - best))
            yield from self._exploring(guide, target, most_labels)
            yield None
            if self._forward.labels.waiting:
                return
            share = 0.5 if bound - best > 0.02 * bound else 1.0

    def _exploring(self, guide: Guide, ruled_in: float, most_labels: float) -> Task:
        """Find the best path of more than `ruled_in`, or prove that there is none."""
        run, network, forward = self._run, self._network, self._forward
        step = network.step * (1 - 1e-4)
        offered = run.objective or 0.0
        search = forward.searching(
            network.course.weights, guide, max(ruled_in, offered) + step, step
        )
        for is_finished in _then_finished(search):
            labels = forward.labels
            if labels.values[labels.best] > offered + step:
                offered = labels.values[labels.best]
                run.offer(network.plan(forward.best_route()))
            labels.target = max(labels.target, (run.objective or 0.0) + step)
            if is_finished or labels.count > most_labels:
                run.count("labels", labels.count)
                if is_finished:
                    run.prove_bound(network.rounded_down(labels.target - 1e-4 * network.step))
                return
            yield None


def _then_finished(task: Task) -> Task:
    for _ in task:
        yield False
    yield True


class Pricing:
    """Lowers the Lagrangian bound by subgradient steps: sensors that count twice get dearer."""

    def __init__(self, network: Network, run: Run, most_bytes: float) -> None:
        self._network, self._run = network, run
        self.backward = Labeller(mirrored(network), _neighbourhoods(network), most_bytes)
        self._guide = plain_guide(network.course)
        self._shares = np.full(len(network.course.weights), 0.5)
        """Of each weight, the part that is price."""
        self._best_shares, self._best_bound = self._shares, np.inf
        self._direction = np.zeros(len(self._shares))
        self._stride, self._stalls = 1.0, 0
        self.labels = 0

    @property
    def has_settled(self) -> bool:
        return self._stride < 0.01

    def improving(self, rounds: int) -> Task:
        network, run, weights = self._network, self._run, self._network.course.weights
        for _ in range(rounds):
            prizes = weights * (1 - self._shares)
            yield from self.backward.searching(prizes, self._guide)
            labels = self.backward.labels
            self.labels += labels.count
            bound = (weights - prizes).sum() + labels.values[labels.best]
            run.prove_bound(network.rounded_down(bound * (1 + 1e-12)))
            self._step(bound, self._counts())
            yield None
            if self.has_settled:
                return

    def _counts(self) -> Floats:
        """How often the best relaxed path collects each sensor's prize."""
        labels, course = self.backward.labels, self.backward.course
        counts = np.zeros(len(self._shares))
        for label in self.backward.best_labels():
            site, time = labels.places[label], labels.times[label]
            own = slice(*course.first_pass[site : site + 2])
            met = course.sensors[own][(course.opens[own] <= time) & (time <= course.closes[own])]
            counts[met] += 1 - (labels.sets[labels.parents[label], met >> 6] >> (met & 63) & 1)
        return counts

    def _step(self, bound: float, counts: Floats) -> None:
        weights = self._network.course.weights
        if bound < self._best_bound:
            self._best_bound, self.best_labels, self._stalls = bound, self.backward.labels, 0
        elif (stalls := self._stalls + 1) < 6:
            self._stalls = stalls
        else:
            self._stride, self._stalls = self._stride * 0.6, 0
        self._direction = 0.6 * self._direction + 0.4 * (counts - 1)
        at_limit = np.where(self._direction < 0, self._shares <= 0, self._shares >= 1)
        direction = np.where(at_limit, 0, self._direction)
        excess = max(bound - (self._run.objective or 0.0), 0.002 * bound)
        length = self._stride * excess / max((weights * direction**2).sum(), 1e-100)
        self._shares = np.clip(self._shares + np.clip(length * direction, -0.25, 0.25), 0, 1)


def _neighbourhoods(network: Network) -> Ints:
    """For each site, the sensors of the sites so near that a round trip to them is cheap."""
    course = network.course
    own = np.zeros((course.sites, len(course.weights) // 64 + 1), dtype=np.int64)
    np.bitwise_or.at(own, (network.pass_sites, course.sensors >> 6), 1 << (course.sensors & 63))
    memory, rank = own.copy(), min(_NEIGHBOURS, course.sites - 1)
    for site in range(course.sites):
        trips = (course.lags[site] + course.lags_to[site])[: course.sites]
        is_near = trips <= max(np.partition(trips, rank)[rank], course.horizon / 100)
        memory[site] |= np.bitwise_or.reduce(own[is_near])
    return memory
