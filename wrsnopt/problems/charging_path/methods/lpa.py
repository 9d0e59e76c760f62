"""The paper's layer-wise pruning algorithm, OCP-LPA (§4)."""

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.algorithms.slots import SlotDag, SlotOptions
from wrsnopt.problems.charging_path.algorithms.windows import Windows, best_ratio, walk
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.problems.charging_path.kernels.marking import Layer, collect_futures, keep_tails, mark
from wrsnopt.runtime.pacing import Pace
from wrsnopt.runtime.run import Run

_MOST_MEMO_WORDS = 2**23


def solve(instance: ChargingPath, options: SlotOptions, run: Run) -> None:
    """The paper's method: on the slot DAG, prune the arcs that cannot beat the best path, in layers."""
    network = open_network(instance, run)
    greedy = walk(Windows(network), best_ratio, run)
    run.offer(network.plan(greedy))  # Algorithm 1 keeps it unless a path on the slots is better
    with run.phase("build"):
        dag = SlotDag(network, options.slot, run)
    run.details |= {"slots": dag.end + 1, "arcs": len(dag.heads)}
    best = _offer(dag, dag.path_along(greedy), run)
    tails, heads = dag.tails, dag.heads
    while True:
        layer = _layer(dag, tails, heads, best + 0.5 * network.step)
        run.count("layers")
        best = _marked(dag, layer, best, run)
        if not layer.best_length:
            break
        keep_tails(layer)
        tails, heads = tails[layer.promising], heads[layer.promising]
    run.prove_discrete_bound(best)
    if best >= network.total_weight - 0.5 * network.step:
        run.prove_bound(network.total_weight)


def _marked(dag: SlotDag, layer: Layer, best: float, run: Run) -> float:
    """Mark the whole layer, and offer each better path as it turns up."""
    for _ in Pace(first=1000).slices(lambda most: mark(layer, most)):
        if layer.best_value > best + 0.25 * dag.network.step:
            best = _offer(dag, layer.best_path[: layer.best_length].tolist(), run)
        if layer.depth < 0:
            break
        run.stop_if_expired()
    return best


def _offer(dag: SlotDag, path: list[int], run: Run) -> float:
    run.offer_discrete(dag.plan(path), dag.value(path))
    return dag.value(path)


def _layer(dag: SlotDag, tails: Ints, heads: Ints, base: float) -> Layer:
    nodes, sets = dag.end + 1, dag.sets[dag.windows]
    first_arc, futures = np.searchsorted(tails, np.arange(nodes + 1)), sets.copy()
    collect_futures(first_arc, heads, futures)
    words = 1 + sets.shape[1]
    memo_rows = 1 << (min(512 * len(heads) + 1, _MOST_MEMO_WORDS // words).bit_length() - 1)
    return Layer(
        base=base,
        weights=dag.network.data.weights,
        first_arc=first_arc,
        heads=heads,
        sets=sets,
        futures=futures,
        promising=np.zeros(len(heads), dtype=bool),
        succeeded=np.zeros(nodes, dtype=bool),
        path=np.zeros(nodes, dtype=np.int64),
        next_arc=np.zeros(nodes, dtype=np.int64),
        charged=np.zeros_like(sets),
        values=np.zeros(nodes),
        best_value=0.0,
        best_path=np.zeros(nodes, dtype=np.int64),
        seen=np.zeros((memo_rows, words), dtype=np.int64),
        seen_values=np.zeros(memo_rows),
    )
