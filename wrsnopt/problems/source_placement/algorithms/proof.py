"""Drives the branch-and-bound kernel, and turns what it closes into bounds."""

import math

import numpy as np

from wrsnopt.problems.source_placement.algorithms.network import SourceNetwork
from wrsnopt.problems.source_placement.algorithms.power_lp import PowerLp
from wrsnopt.problems.source_placement.kernels.tree import FREE, MARGIN, GroupTree, explore
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run


class GroupProver:
    """Proves that no plan is cheaper than a target, or finds the cheapest one that is."""

    def __init__(self, network: SourceNetwork, run: Run) -> None:
        self._network, self._run = network, run
        columns = min(len(network.sites), 3 * network.sources + 60)
        self._lp = PowerLp(network, columns, min(1.0, self._cutoff()), uncapped_penalty=1e3)
        self._pace = Pace()
        self.nodes = 0

    def closing_the_gap(self) -> Task:
        """Ends with the optimum proven, or with a bound above the total of any possible plan."""
        return self._proving(math.inf)

    def raising_the_bound(self) -> Task:
        """Prove ever higher targets, each a few times harder, so that any stop has a good bound."""
        run, unit = self._run, self._network.unit
        rise, last_nodes = 0.05, 1
        while (bound := (run.bound or 0) / unit) < 0.95 * self._cutoff():
            before = self.nodes
            yield from self._proving(min(bound * (1 + rise), (bound + self._cutoff()) / 2))
            yield None
            nodes = self.nodes - before
            if nodes > 1000 and nodes > 4 * last_nodes:
                rise = max(0.01, rise / 2)
            elif nodes < 2 * last_nodes or nodes < 200:
                rise = min(1.0, 1.5 * rise)
            last_nodes = nodes

    def _cutoff(self) -> float:
        if self._run.objective is None:
            return 1.001 * self._network.most_total
        return self._run.objective / self._network.unit * (1 - MARGIN)

    def _proving(self, target: float) -> Task:
        network, run, lp = self._network, self._run, self._lp
        tree = _root(network, min(target, self._cutoff()))
        plans = 0

        def advance(most: int) -> int:
            return explore(tree, lp.tableau, lp.space, most)

        for _ in self._pace.slices(advance):
            self.nodes += tree.nodes
            run.count("nodes", tree.nodes)
            tree.nodes = 0
            if tree.plans > plans:
                plans = tree.plans
                sites = np.flatnonzero(tree.best_powers > 0)
                if plan := network.plan(sites, tree.best_powers[sites]):
                    run.offer(plan)
            if tree.depth < 0:
                run.prove_bound(tree.cutoff * network.unit)
                return
            if tree.depth + 1 == len(tree.groups):
                tree.groups = np.tile(tree.groups, (2, 1))
                tree.group_counts = np.tile(tree.group_counts, 2)
            yield None
            tree.cutoff = min(tree.cutoff, self._cutoff())


def _root(network: SourceNetwork, cutoff: float) -> GroupTree:
    sites, sources, depth = len(network.sites), network.sources, 32
    return GroupTree(
        sources=sources,
        cutoff=cutoff,
        groups=np.full((depth, sites), FREE, dtype=np.int32),
        group_counts=np.zeros(depth, dtype=np.int64),
        scores=np.zeros(sites),
        best_powers=np.zeros(sites),
        moments=np.zeros((sources, 5)),
        picks=np.zeros(sources, dtype=np.int64),
    )
