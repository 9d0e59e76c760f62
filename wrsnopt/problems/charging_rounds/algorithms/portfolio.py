"""The search on every thread, and for few sensors the enumeration beside it."""

from contextlib import ExitStack
from functools import partial

import numpy as np

from wrsnopt.problems.charging_rounds.algorithms.annealing import searching
from wrsnopt.problems.charging_rounds.algorithms.collector import FrontCollector
from wrsnopt.problems.charging_rounds.algorithms.network import RoundsNetwork
from wrsnopt.problems.charging_rounds.kernels.tables import fill_tables
from wrsnopt.problems.charging_rounds.kernels.tree import CycleTree, explore
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.pacing import Pace, Task, share_time
from wrsnopt.runtime.run import Run

MOST_PROVABLE = 18
"""The tables hold every subset of the sensors."""


def search(
    network: RoundsNetwork, run: Run, options: SearchOptions, proof_share: float = 0.0
) -> None:
    """`proof_share` is the enumeration's time for each second of a search's."""
    proves = proof_share > 0 and len(network) <= MOST_PROVABLE
    with ExitStack() as stack, run.phase("solve"):
        tasks: dict[Task, float] = {}
        for number in range(max(1 + proves, run.threads)):
            collector = stack.enter_context(FrontCollector(network, run))
            collector.add_plan(run.plan)
            if proves and not number:
                tasks[proving(collector, run)] = proof_share
            else:
                tasks[searching(collector, run, options)] = 1.0
        share_time(run, tasks)


def proving(collector: FrontCollector, run: Run) -> Task:
    """Whatever the run finds meanwhile helps to cut the tree."""
    network, count = collector.network, len(collector.network)
    tables, known = np.zeros((1 << count, count, 5)), None
    yield from Pace(first=64).ranges(partial(fill_tables, network.data, tables), len(tables))
    tree = CycleTree(
        data=network.data,
        archive=collector.archive,
        tables=tables,
        by_emptiness=np.argsort(-network.full_base / network.full_rate),
        remaining=(1 << count) - 1,
        choices=np.zeros(count, dtype=np.int64),
        order=np.zeros(count, dtype=np.int64),
        breaks=np.zeros(count, dtype=bool),
        states=np.zeros_like(collector.states),
        stays=np.zeros(count),
    )
    for steps in Pace(first=1000).slices(partial(explore, tree)):
        run.details["nodes"] = steps
        collector.report()
        if tree.depth < 0:
            break
        yield None
        if run.plan is not known:
            collector.add_plan(known := run.plan)
    run.flush()
    if run.plan is None:
        collector.add(np.argsort(network.runs_out)[None])
        run.prove_infeasible(f"no order of the sensors is feasible. {collector.best_attempt()}")
    elif not collector.archive.evictions:
        run.prove_front("optimal")
