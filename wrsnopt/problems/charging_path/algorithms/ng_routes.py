"""One charger's optimum, by an ng-route relaxation whose memories grow.

Searches alternate in direction, and each is pruned by the completion bounds of the one before. After each,
the sites on the cycles of its best routes remember the sensors that counted twice.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.problems.charging_path.algorithms.completions import completion_from, plain_completion
from wrsnopt.problems.charging_path.algorithms.labelling import Labeller, OutOfMemory, mirrored
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.problems.charging_path.kernels.labels import Mode
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

_FIRST_NEIGHBOURS, _ROUTES = 4, 20


def suits(network: PathNetwork) -> bool:
    """A sensor that passes many sites would soon be remembered at all of them."""
    return len(network.data.opens) <= 2 * len(network.data.weights)


def proving(network: PathNetwork, run: Run, most_bytes: float) -> Task:
    forward, backward = (
        Labeller(data, most_bytes / 2) for data in (network.data, mirrored(network))
    )
    for labeller in (forward, backward):
        yield from labeller.preparing()
        yield from labeller.remembering(_FIRST_NEIGHBOURS)
    completion, step = plain_completion(network.data), network.step * (1 - 1e-4)
    for this, other in itertools.cycle([(forward, backward), (backward, forward)]):
        target = (run.objective or 0.0) + step
        try:
            for _ in this.searching(Mode.PRUNED, network.data.weights, completion, target):
                yield None
                target = this.labels.target = (run.objective or 0.0) + step
        except OutOfMemory:
            run.details["memory_cap_reached"] = True
            return
        labels, values = this.labels, this.labels.values[: this.labels.count]
        run.count("labels", labels.count)
        run.prove_bound(
            network.rounded_down(max(values.max() * (1 + 1e-12), target - 1e-4 * network.step))
        )
        if not (reaching := int((values >= target).sum())):
            return
        memory = np.zeros((network.data.sites, this.words), dtype=np.int64)
        for label in np.argsort(-values, kind="stable")[: min(_ROUTES, reaching)].tolist():
            _add_cycles(this.meetings(label), memory)
            if this is forward:
                run.offer(network.plan(forward.route_to(label)))
        forward.also_remembering(memory)
        backward.also_remembering(memory)
        completion, indexing = completion_from(labels, other.data)
        yield from indexing


def _add_cycles(meetings: Iterable[tuple[int, Ints]], memory: Ints) -> None:
    """Each site between two meetings with one sensor gets that sensor."""
    sites, last_met = list[int](), dict[int, int]()
    for site, met in meetings:
        for sensor in met.tolist():
            if sensor in last_met:
                memory[sites[last_met[sensor] :], sensor >> 6] |= np.int64(1) << (sensor & 63)
            last_met[sensor] = len(sites)
        sites.append(site)
