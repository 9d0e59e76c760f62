"""The Lagrangian bound: a price for each sensor, and a relaxed search for the rest of its weight."""

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.problems.charging_path.algorithms.labelling import Labeller, mirrored, plain_completion
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run


class SensorPricing:
    """Subgradient steps make the sensors that count twice dearer, and the unused ones cheaper."""

    def __init__(self, network: PathNetwork, run: Run, most_bytes: float) -> None:
        self._network, self._run = network, run
        self.backward = Labeller(mirrored(network), most_bytes)
        self._completion = plain_completion(network.data)
        self._shares = self._best_shares = np.full(len(network.data.weights), 0.5)
        """Of each weight, the part that is price."""
        self._direction = np.zeros(len(self._shares))
        self._stride = 1.0
        self.labels = 0

    def improving(self, rounds: int, neighbours: int, leeway: float) -> Task:
        """Rough searches steer the prices. A last, strict one proves the bound and is kept."""
        network, weights = self._network, self._network.data.weights
        self.backward.memory = neighbourhoods(network, neighbours)
        self._shares, least, stalls = self._best_shares, np.inf, 0
        for _ in range(rounds):
            prizes = weights * (1 - self._shares)
            yield from self.backward.searching(
                prizes, self._completion, leeway=leeway * prizes.mean()
            )
            if (estimate := self._value()) < least:
                self._best_shares, least, stalls = self._shares, estimate, 0
            elif (stalls := stalls + 1) % 4 == 0:
                self._stride = max(0.02, 0.6 * self._stride)
            self._step(estimate, self.backward.counts(self.backward.labels.best))
            yield None
        yield from self.backward.searching(weights * (1 - self._best_shares), self._completion)
        self._run.prove_bound(network.rounded_down(self._value() * (1 + 1e-12)))

    def _value(self) -> float:
        labels = self.backward.labels
        self.labels += labels.count
        return float(
            (self._network.data.weights - labels.prizes).sum() + labels.values[labels.best]
        )

    def _step(self, estimate: float, counts: Floats) -> None:
        weights = self._network.data.weights
        self._direction = 0.6 * self._direction + 0.4 * (counts - 1)
        at_limit = np.where(self._direction < 0, self._shares <= 0, self._shares >= 1)
        direction = np.where(at_limit, 0, self._direction)
        excess = max(estimate - (self._run.objective or 0.0), 0.02 * estimate)
        length = self._stride * excess / max((weights * direction**2).sum(), 1e-100)
        self._shares = np.clip(self._shares + np.clip(length * direction, -0.25, 0.25), 0, 1)


def neighbourhoods(network: PathNetwork, neighbours: int) -> Ints:
    """For each site, the sensors of the sites so near that a round trip to them is cheap."""
    data = network.data
    own = np.zeros((data.sites, len(data.weights) // 64 + 1), dtype=np.int64)
    np.bitwise_or.at(own, (network.pass_sites, data.sensors >> 6), 1 << (data.sensors & 63))
    memory, rank = own.copy(), min(neighbours, data.sites - 1)
    for site in range(data.sites):
        trips = (data.lags[site] + data.lags_to[site])[: data.sites]
        # The second term ends every cycle that takes almost no time.
        is_near = trips <= max(np.partition(trips, rank)[rank], data.horizon / 100)
        memory[site] |= np.bitwise_or.reduce(own[is_near])
    return memory
