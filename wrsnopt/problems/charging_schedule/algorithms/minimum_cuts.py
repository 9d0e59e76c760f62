"""Minimum cuts in one graph whose capacities change, for the separation of cuts."""

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.problems.charging_schedule.kernels.minimum_cuts import FlowNetwork, cut_windows


def flow_network(ends: Ints, capacities: Floats, nodes: int, size: int) -> FlowNetwork:
    """`ends` has the tails and heads of the arcs. One period has `size` nodes."""
    heads = ends[:, ::-1].ravel()
    order, room = np.argsort(heads, kind="stable"), np.zeros(nodes, dtype=np.int64)
    return FlowNetwork(
        size=size,
        starts=heads[order].searchsorted(np.arange(nodes + 1)),
        incoming=order,
        tails=ends.ravel(),
        flows=np.outer(capacities, [1.0, 0.0]).ravel(),
        residual=np.zeros(len(heads)),
        queue=room,
        onward=room.copy(),
        is_reached=room.astype(bool),
    )


class MinimumCuts:
    """An arc from outside the graph leads to each node, and counts for each set that holds that node."""

    def __init__(self, ends: Ints, nodes: int) -> None:
        from_outside = np.column_stack([np.full(nodes, nodes), np.arange(nodes)])
        ends = np.vstack([ends, from_outside])
        self._network = flow_network(ends, np.zeros(len(ends)), nodes + 1, nodes + 1)

    def least_entered(
        self, node: int, arcs: Floats, outside: Floats, wanted: float
    ) -> Bools | None:
        """The set around the node that these capacities enter least, if that is less than `wanted`."""
        network, entering = self._network, np.zeros(1)
        network.flows[::2] = np.append(arcs, outside) / wanted
        inside = np.zeros((1, network.size), dtype=bool)
        cut_windows(network, np.array([[node, 0, 0]]), 1.0, entering, inside)
        return inside[0, :-1] if entering[0] < 1 else None
