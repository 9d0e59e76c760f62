"""Algorithm 3, lazily: a gain only ever falls, so most need not be computed again."""

import heapq
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.runtime.run import Run


def greedy(
    network: DirectionalNetwork, shares: Any, run: Run, repeats: bool, bonus: float = 0.0
) -> Ints:
    """Columns of `shares`, each the best next step. `bonus` rewards progress towards min_share."""
    weights, least = network.data.weights, network.least(0.0)
    received, starts = np.zeros(len(network)), shares.indptr.tolist()

    def gains(sensors: Any, added: Any) -> Any:
        gain = weights[sensors] * np.clip(1 - received[sensors], 0, added)
        if not bonus:
            return gain
        towards_least = np.clip(least[sensors] - received[sensors], 0, added)
        return gain + bonus * towards_least / least[sensors]

    owners = np.repeat(np.arange(shares.shape[1]), np.diff(starts))
    first = np.bincount(owners, gains(shares.indices, shares.data), shares.shape[1])
    queue = list(zip((-first).round(12).tolist(), range(len(first)), strict=True))
    heapq.heapify(queue)
    chosen: list[int] = []
    while queue and queue[0][0] < 0 and len(chosen) < network.instance.chargers and not run.expired:
        stale, column = queue[0]
        own = slice(starts[column], starts[column + 1])
        fresh = -round(float(gains(shares.indices[own], shares.data[own]).sum()), 12)
        if fresh > stale + 1e-11:
            heapq.heapreplace(queue, (fresh, column))
            continue
        chosen.append(column)
        received[shares.indices[own]] += shares.data[own]
        if not repeats:
            heapq.heappop(queue)
    return np.array(chosen, dtype=np.int64)
