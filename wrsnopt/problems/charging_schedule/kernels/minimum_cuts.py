"""Finds the sets of nodes in a time-expanded network that too little flow enters."""

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct

NO_FLOW = 1e-7


class FlowNetwork(Struct):
    """Arc 2k is the k-th that carries flow, and arc 2k + 1 its reverse."""

    size: int
    """The nodes of one period."""
    starts: Ints
    incoming: Ints
    """The arcs into each node, from its entry in `starts` on."""
    tails: Ints
    flows: Floats
    residual: Floats
    queue: Ints
    onward: Ints
    """For each node that a search has reached, its arc towards the window."""
    is_reached: Bools


@kernel
def cut_windows(
    network: FlowNetwork, windows: Ints, enough: float, entering: Floats, inside: Bools
) -> None:
    """For each window, the maximum flow into it, up to `enough`; and if that is less, the smallest minimum cut."""
    for row in range(len(windows)):
        for arc in range(len(network.flows)):
            network.residual[arc] = network.flows[arc]
        entering[row] = 0.0
        while entering[row] < enough:
            more = _augment(network, windows[row, 0], windows[row, 1], windows[row, 2])
            if not more:
                for node in range(len(network.is_reached)):
                    inside[row, node] = network.is_reached[node]
                break
            entering[row] += more


@routine
def _augment(network: FlowNetwork, sensor: int, first: int, last: int) -> float:
    """Search backwards from the window, to an earlier period or to where the vehicles begin."""
    network.is_reached[:], count, at = False, 0, 0
    for period in range(first, last + 1):
        node = period * network.size + sensor
        network.queue[count], network.onward[node], network.is_reached[node] = node, -1, True
        count += 1
    while at < count:
        node, at = network.queue[at], at + 1
        if node < first * network.size or node == network.size - 1:
            return _push(network, node)
        for arc in network.incoming[network.starts[node] : network.starts[node + 1]]:
            tail = network.tails[arc]
            if network.residual[arc] > NO_FLOW and not network.is_reached[tail]:
                network.queue[count], network.onward[tail], network.is_reached[tail] = (
                    tail,
                    arc,
                    True,
                )
                count += 1
    return 0.0


@routine
def _push(network: FlowNetwork, source: int) -> float:
    amount, arc = 1.0, network.onward[source]
    while arc >= 0:
        amount, arc = min(amount, network.residual[arc]), network.onward[network.tails[arc ^ 1]]
    arc = network.onward[source]
    while arc >= 0:
        network.residual[arc] -= amount
        network.residual[arc ^ 1] += amount
        arc = network.onward[network.tails[arc ^ 1]]
    return amount
