"""One annealing search on several threads: each moves the chargers in a strip of the region.

With many chargers, separate searches end almost level, so the best of them gains nothing.
"""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from wrsnopt.core.arrays import Bools, Ints
from wrsnopt.problems.directional_placement.algorithms.annealing import STAGES, PoseAnnealer
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.problems.directional_placement.kernels.moves import PoseAnnealing, anneal
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run

LEAST_CHARGERS = 40
"""For each strip."""
# A strip sees the others' chargers where they stood at the last cut, so cuts must be frequent.
_MOVES_BETWEEN_CUTS = 50
"""For each charger."""


class StripSearch:
    def __init__(self, network: DirectionalNetwork, run: Run, count: int) -> None:
        self._network, self._run = network, run
        self._lead = PoseAnnealer(network, run)
        self._sights = [network.new_sight() for _ in range(count)]
        self._rngs = run.rng.spawn(count)
        self._pace, self._best = Pace(), 0.0

    def searching(self, options: SearchOptions) -> Task:
        lead, chargers = self._lead, self._network.instance.chargers
        moves_in_a_round = _MOVES_BETWEEN_CUTS * chargers / len(self._rngs)
        yield from lead.searching(SearchOptions(iterations=2 * chargers))
        schedule, axes = lead.schedule(options), itertools.cycle((0, 1))
        with ThreadPoolExecutor(len(self._rngs)) as pool:
            for moves in schedule.cycles():
                before = self._best
                for share, hot, cold in STAGES:
                    cuts = math.ceil(share * moves / moves_in_a_round)
                    each = math.ceil(share * moves / cuts)
                    for temperature in np.geomspace(hot, cold, cuts, endpoint=False):
                        cooling = (cold / hot) ** (1 / cuts / each)
                        yield from self._round(pool, next(axes), each, temperature, cooling)
                if self._best > before * (1 + 1e-5):
                    schedule.note_improvement()

    def _round(
        self, pool: ThreadPoolExecutor, axis: int, moves: int, temperature: float, cooling: float
    ) -> Task:
        network, whole = self._network, self._lead.annealing
        parts = np.array_split(np.argsort(whole.poses[:, axis], kind="stable"), len(self._rngs))
        region = network.data.region
        edges = [
            region[axis],
            *(whole.poses[part[0], axis] for part in parts[1:]),
            region[axis + 2],
        ]
        owners = np.searchsorted(edges[1:-1], network.points[:, axis])
        annealings = [
            self._annealing(part, axis, edges[k : k + 2], owners == k).replace(
                sight=self._sights[k], temperature=temperature * self._lead.unit, cooling=cooling
            )
            for k, part in enumerate(parts)
        ]

        def advance(most: int) -> int:
            return max(pool.map(anneal, annealings, self._rngs, itertools.repeat(most)))

        yield from self._pace.slices(advance, moves)
        for k, annealing in enumerate(annealings):
            own = owners == k
            whole.hopes[own], whole.spots[own] = annealing.hopes[own], annealing.spots[own]
        whole.poses[:] = poses = np.vstack([annealing.poses for annealing in annealings])
        whole.gains[:] = np.concatenate([annealing.gains for annealing in annealings])
        whole.received[:] = network.shares(poses).sum(axis=1)
        if (value := network.mean_share(whole.received)) > self._best:
            self._best = value
            self._run.offer_soon(value, partial(network.plan, poses))

    def _annealing(
        self, chargers: Ints, axis: int, edges: list[float], is_own: Bools
    ) -> PoseAnnealing:
        whole, region = self._lead.annealing, self._network.data.region.copy()
        region[axis::2] = edges
        return whole.replace(
            data=whole.data.replace(region=region),
            poses=whole.poses[chargers],
            placed=len(chargers),
            received=whole.received.copy(),
            best_value=math.inf,  # only the whole plan is worth keeping
            gains=whole.gains[chargers],
            hopes=np.where(is_own, whole.hopes, -1.0),
            spots=whole.spots.copy(),
            trial=np.zeros(3),
            before=np.zeros(3),
        )
