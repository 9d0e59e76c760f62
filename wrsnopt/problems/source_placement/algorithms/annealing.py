"""Drives the annealing kernel through its cycles, and offers what it finds."""

import itertools
import math
from functools import partial

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.core.cooling import Schedule, SearchOptions
from wrsnopt.core.pacing import Task
from wrsnopt.core.run import Run
from wrsnopt.problems.source_placement.algorithms.layout import nearest
from wrsnopt.problems.source_placement.algorithms.network import Network
from wrsnopt.problems.source_placement.algorithms.power_lp import PowerLp
from wrsnopt.problems.source_placement.kernels.moves import Walk, anneal

# Temperatures, as fractions of the change in cost that a typical move brings.
_HOT, _COLD = 1.5, 0.05
# Under max_power, cycles take turns at these prices of a shortfall, as multiples of the most total
# power. Low ones let the walk cross infeasible sets.
_SHORTFALL_PRICES = (2.0, 6.0, math.inf)


class Annealer:
    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        self._rng = run.rng.spawn(1)[0]
        self._lp = PowerLp(network, network.sources + 1)
        self._saved = self._lp.new_tableau()
        start = network.sites_of(run.plan) if run.plan else network.first_sites
        self._walk = Walk(
            full_penalty=self._lp.penalty,
            most_pivots=2000 + 50 * network.sources,
            chosen=start.copy(),
            best_sites=start.copy(),
            best_powers=np.zeros(len(start)),
            near_site=nearest(network.site_tree, network.sites, 25)[1],
            near_sensor=nearest(network.site_tree, network.sensors, 12)[1],
        )

    @property
    def best_sites(self) -> Ints:
        """The cheapest set so far, or the one nearest to feasible."""
        return self._walk.best_sites

    def searching(self, options: SearchOptions) -> Task:
        sources, sites = self._network.sources, len(self._network.sites)
        walk = self._walk
        yield from self._lp.solving(walk.chosen)
        self._lp.offer(self._run, walk.chosen)
        walk.best_cost = self._lp.cost
        if sources == sites:
            return
        # A move shifts one source of many, by about the distance between sites.
        typical_change = math.sqrt(sources / sites) / sources
        schedule = Schedule(self._run, options, first=40 * sources, patience=2000 * sources * sites)
        for moves, price in zip(schedule.cycles(), itertools.cycle(_SHORTFALL_PRICES)):
            if self._network.cap < math.inf:
                penalty = min(price * self._network.most_total, walk.full_penalty)
                self._lp.tableau.penalty = penalty
                yield from self._lp.solving(walk.chosen)
            walk.temperature = _HOT * typical_change
            walk.cooling = (_COLD / _HOT) ** (1 / moves)
            yield from self._cycle(schedule, moves)

    def _cycle(self, schedule: Schedule, moves: int) -> Task:
        walk, lp = self._walk, self._lp
        offered = walk.best_cost

        def advance(most: int) -> int:
            return anneal(walk, lp.tableau, self._saved, lp.space, self._rng, most)

        for _ in schedule.pace.slices(advance, moves):
            if walk.best_cost < offered:
                offered = walk.best_cost
                schedule.note_improvement()
                plan = partial(self._network.plan, walk.best_sites.copy(), walk.best_powers.copy())
                self._run.offer_soon(offered * self._network.unit, plan)
            if lp.tableau.pivots > walk.most_pivots:
                yield from lp.solving(walk.chosen)
                lp.tableau.pivots = 0
            yield None
