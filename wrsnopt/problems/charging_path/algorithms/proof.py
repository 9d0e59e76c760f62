"""The continuous-time optimum: prices for a bound, then label setting guided by that bound."""

import itertools
from contextlib import suppress

from wrsnopt.problems.charging_path.algorithms.labelling import (
    Labeller,
    OutOfMemory,
    completion_from,
    plain_completion,
)
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.problems.charging_path.algorithms.pricing import SensorPricing
from wrsnopt.problems.charging_path.kernels.completion import CompletionBound
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

_PLAIN_LABELS = 30_000


class LabelProver:
    def __init__(self, network: PathNetwork, run: Run, most_bytes: float) -> None:
        self._network, self._run, self._most_bytes = network, run, most_bytes / 2
        self._forward = Labeller(network.data, most_bytes / 2)

    def trying_plainly(self) -> Task:
        """Small instances are done before prices would pay."""
        yield from self._forward.preparing()
        with suppress(OutOfMemory):
            yield from self._exploring(plain_completion(self._network.data), 0.0, _PLAIN_LABELS)

    def proving(self) -> Task:
        """Prices and labels take turns, with more effort and a longer memory each time."""
        try:
            yield from self._forward.preparing()
            pricing = SensorPricing(self._network, self._run, self._most_bytes)
            yield from pricing.backward.preparing()
            for turn in itertools.count():
                yield from pricing.improving(8 << turn, 6 + 2 * turn, leeway=1 / (1 + turn / 2))
                completion, indexing = completion_from(pricing.backward.labels, self._network.data)
                yield from indexing
                yield from self._descending(completion, max(_PLAIN_LABELS, pricing.labels // 5))
        except OutOfMemory:
            self._run.details["memory_cap_reached"] = True

    def _descending(self, completion: CompletionBound, most_labels: int) -> Task:
        """Rule out high values first: that is quick, and each time the bound falls."""
        run, network = self._run, self._network
        while True:
            bound, best = run.bound or network.total_weight, run.objective or 0.0
            halfway = network.rounded_down((bound + best) / 2)
            yield from self._exploring(
                completion, halfway if bound > 1.02 * best else best, most_labels
            )
            yield None
            if self._forward.labels.waiting:
                return

    def _exploring(self, completion: CompletionBound, ruled_in: float, most_labels: float) -> Task:
        """Find the best path of more than `ruled_in`, or prove that there is none."""
        run, network, forward = self._run, self._network, self._forward
        step = network.step * (1 - 1e-4)
        offered = run.objective or 0.0
        search = forward.searching(
            network.data.weights, completion, max(ruled_in, offered) + step, step
        )
        for is_finished in _then_finished(search):
            labels = forward.labels
            if labels.values[labels.best] > offered + step:
                offered = labels.values[labels.best]
                run.offer(network.plan(forward.route_to(labels.best)))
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
