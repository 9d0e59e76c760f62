"""Drains that follow from the sensors' traffic, so that those near the sink are the bottlenecks."""

import networkx as nx
import numpy as np

from wrsnopt.core.arrays import Floats, distances
from wrsnopt.core.errors import InputError
from wrsnopt.problems.charging_schedule.algorithms.network import MOST_SENSORS

# Joules for one bit, in the first-order radio model.
_ELECTRONICS = 50e-9
_AMPLIFIER = 0.0013e-12
_BLOCK = 250_000


def drains_from_traffic(points: Floats, rates: Floats, sink: Floats) -> Floats:
    """The watts of each sensor, when all send their bit/s along the tree of least energy."""
    if len(points) > MOST_SENSORS:
        raise InputError(
            f"drains from traffic are for at most {MOST_SENSORS:,} sensors, and there are "
            f"{len(points):,}; give the drains"
        )
    places = np.vstack([points, sink])
    tree, sent = routing_tree(places), np.append(rates, 0.0)
    drains = np.zeros(len(points))
    for sensor in nx.topological_sort(tree):
        for parent in tree.successors(sensor):
            metres = np.hypot(*(places[sensor] - places[parent]))
            received = sent[sensor] - rates[sensor]
            drains[sensor] = sent[sensor] * _sending(metres) + received * _ELECTRONICS
            sent[parent] += sent[sensor]
    return np.array([float(f"{drain:.6g}") for drain in drains])


def routing_tree(places: Floats) -> nx.DiGraph:
    """An arc from each place to its next hop towards the last place.

    The graph of all pairs is too large. So hops join it only while they make some way cheaper.
    """
    sink = len(places) - 1
    graph, energies = nx.DiGraph(), np.append(np.full(sink, np.inf), 0.0)
    while hops := _better_hops(places, energies):
        graph.add_weighted_edges_from(hops)
        parents, found = nx.dijkstra_predecessor_and_distance(graph, sink)
        energies[list(found)] = list(found.values())
    return nx.DiGraph([(sensor, parents[sensor][0]) for sensor in range(sink)])


def _sending(metres: Floats) -> Floats:
    return _ELECTRONICS + _AMPLIFIER * np.square(np.square(metres))


def _better_hops(places: Floats, energies: Floats) -> list[tuple[int, int, float]]:
    """For each sensor that has a cheaper way: its best next hop, itself, and that hop's energy."""
    hops: list[tuple[int, int, float]] = []
    # Nearer sensors come first, so that those behind them see their new energies at once.
    order, energies = np.argsort(distances(places[:-1], places[-1:])[:, 0]), energies.copy()
    for block in np.array_split(order, 1 + len(places) ** 2 // _BLOCK):
        costs = _sending(distances(places[block], places)) + _ELECTRONICS
        parents = (costs + energies).argmin(axis=1)
        costs = costs[np.arange(len(block)), parents]
        is_better = costs + energies[parents] < energies[block] * (1 - 1e-12)
        energies[block[is_better]] = (costs + energies[parents])[is_better]
        hops += zip(*(part[is_better].tolist() for part in (parents, block, costs)), strict=True)
    return hops
