"""The continuous-time optimum: prices for a bound, then label setting guided by that bound."""

import itertools
from contextlib import suppress

from wrsnopt.core.pacing import Task
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.labelling import (
    Labeller,
    OutOfMemory,
    guide_from,
    plain_guide,
)
from wrsnopt.problems.charging_path.algorithms.network import Network
from wrsnopt.problems.charging_path.algorithms.pricing import Pricing
from wrsnopt.problems.charging_path.kernels.guide import Guide

_PLAIN_LABELS = 30_000
_MANY_PASSES = 700


class Prover:
    def __init__(self, network: Network, run: Run, most_bytes: float) -> None:
        self._network, self._run, self._most_bytes = network, run, most_bytes / 2
        self._forward = Labeller(network.course, most_bytes / 2)

    def trying_plainly(self) -> Task:
        """Small instances are done before prices would pay."""
        yield from self._forward.preparing()
        with suppress(OutOfMemory):
            yield from self._exploring(plain_guide(self._network.course), 0.0, _PLAIN_LABELS)

    def proving(self) -> Task:
        """Prices and labels take turns, with more effort and a longer memory each time."""
        try:
            yield from self._forward.preparing()
            pricing = Pricing(self._network, self._run, self._most_bytes)
            yield from pricing.backward.preparing()
            if (
                len(self._network.course.opens) > _MANY_PASSES
            ):  # a loose bound now, the tighter ones later
                yield from pricing.improving(6, neighbours=0, leeway=2.0)
            for turn in itertools.count():
                yield from pricing.improving(8 << turn, 6 + 2 * turn, leeway=1 / (1 + turn / 2))
                guide, indexing = guide_from(pricing.backward.labels, self._network.course)
                yield from indexing
                yield from self._descending(guide, max(_PLAIN_LABELS, pricing.labels // 5))
        except OutOfMemory:
            self._run.details["memory_cap_reached"] = True

    def _descending(self, guide: Guide, most_labels: int) -> Task:
        """Rule out high values first: that is quick, and each time the bound falls."""
        run, network = self._run, self._network
        while True:
            bound, best = run.bound or network.total_weight, run.objective or 0.0
            halfway = network.rounded_down((bound + best) / 2)
            yield from self._exploring(guide, halfway if bound > 1.02 * best else best, most_labels)
            yield None
            if self._forward.labels.waiting:
                return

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
