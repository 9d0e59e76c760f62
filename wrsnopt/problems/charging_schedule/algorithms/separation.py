"""Finds the cuts that a solution of the LP breaks. Whatever it finds, `cuts.py` makes only valid cuts of it."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.problems.charging_schedule.algorithms.cuts import (
    CapacityCut,
    Demands,
    cuts_of,
    fraction_of,
    nested_cut,
    nested_span,
    nested_weights,
    rounded_up,
)
from wrsnopt.problems.charging_schedule.algorithms.minimum_cuts import MinimumCuts
from wrsnopt.runtime.pacing import Task

_VIOLATION = 1e-4
_PARTNERS = 6
"""Of a sensor, in nested cuts. All the others together add about 0.05% to the bound."""


class CutSearch:
    """For one solution of the LP: how often each edge is driven, and the slacks."""

    def __init__(self, demands: Demands, edges: Ints, drives: Floats, slacks: Floats) -> None:
        self._demands, self._slacks, size = demands, slacks, len(demands.needs)
        used = drives > 1e-9
        self._edges, self._entries = edges[used], drives[used] / 2
        self._arcs = np.vstack([self._edges, self._edges[:, ::-1]])
        halves = sparse.csr_array((self._entries, self._edges.T), shape=(size, size))
        self._graph = halves + halves.T
        self._seen: set[bytes] = set()
        self.found: list[tuple[float, CapacityCut]] = []

    def consider(self, inside: Bools) -> None:
        if self._is_new(inside):
            self._keep_worst(inside[None], cuts_of(self._demands, inside, self._slacks))

    def _is_new(self, inside: Bools) -> bool:
        known = len(self._seen)
        self._seen.add(inside.tobytes())
        return len(self._seen) > known

    def _keep_worst(self, sets: Bools, cuts: Iterable[CapacityCut]) -> None:
        entries = (sets[:, self._edges[:, 0]] != sets[:, self._edges[:, 1]]) @ self._entries
        scored = [(cut.violation(entries, self._slacks), cut) for cut in cuts]
        if scored and (best := max(scored, key=lambda pair: pair[0]))[0] > _VIOLATION:
            self.found.append(best)

    def consider_parts(self) -> None:
        """The pieces into which the driven edges fall without the station."""
        count, parts = csgraph.connected_components(self._graph[:-1, :-1], directed=False)
        for part in range(count):
            self.consider(np.append(parts == part, False))

    def consider_growth(self, seeds: Ints) -> None:
        """From each seed, add the sensor that is most tied to the set, and keep the worst set."""
        demands, graph, rows = self._demands, self._graph.toarray(), np.arange(len(seeds))
        size, degrees = len(graph), graph.sum(axis=1)
        given = (demands.needs - self._slacks[:size]) / np.maximum(demands.loads, 1e-300)
        ties = np.tile(given - degrees, (len(seeds), 1))
        ties[:, -1] = -np.inf
        entries, need, lost, load = np.zeros((4, len(seeds)))
        joined, scores, chosen = np.zeros((len(seeds), size), dtype=int), [], seeds
        for step in range(1, size):
            entries += given[chosen] - ties[rows, chosen]
            need, lost = need + demands.needs[chosen], lost + self._slacks[chosen]
            load, joined[rows, chosen] = np.maximum(load, demands.loads[chosen]), step
            least = need / load
            rounded = rounded_up(least) - lost / load / fraction_of(least)
            scores.append(
                (np.maximum(rounded, least - lost / load) - entries) / np.sqrt(np.maximum(1, least))
            )
            ties += 2 * graph[chosen]
            ties[rows, chosen] = -np.inf
            chosen = ties.argmax(axis=1)
        for row, last in enumerate(np.argmax(scores, axis=0) + 1):
            self.consider((joined[row] > 0) & (joined[row] <= last))

    def consider_flows(self, sensor: int) -> None:
        """The sets around this sensor that are entered least, by minimum cuts."""
        demands, size = self._demands, len(self._demands.needs)
        need, use, idle = demands.needs[sensor], demands.uses[sensor], self._slacks[size:]
        station = np.arange(size) == size - 1
        rounds = max(math.ceil(need / demands.loads[sensor]), demands.rounds[sensor])
        self._consider_cut(sensor, np.where(station, math.inf, 0.0), rounds)
        need, use = need / demands.batteries[sensor], use / demands.batteries[sensor]
        if need > 1:
            fixed = use * demands.stays + demands.vehicles * station
            fraction = float(fraction_of(need - use * demands.stays[sensor]))
            self._consider_cut(sensor, fixed + use * idle, need)
            self._consider_cut(sensor, fixed + use * idle / fraction, math.ceil(need))

    def _consider_cut(self, sensor: int, exits: Floats, wanted: float) -> None:
        """`exits` is what each place adds to the entries of a set that holds it."""
        wanted *= 1 - _VIOLATION
        inside = self._one_layer.least_entered(sensor, np.tile(self._entries, 2), exits, wanted)
        if inside is not None:
            self.consider(inside)

    def consider_nests(self, sensor: int, legs: Floats) -> None:
        """With each of the nearest sensors that run out sooner. `legs` lead from this one."""
        lives = self._demands.lives
        hungrier = np.flatnonzero((lives < lives[sensor]) & (lives[sensor] < math.inf))
        for hungry in hungrier[np.argsort(legs[hungrier], kind="stable")[:_PARTNERS]].tolist():
            if weights := nested_weights(self._demands, hungry, sensor):
                for holds_station in (False, True):
                    self._consider_nest([hungry, sensor], weights, holds_station)

    def _consider_nest(
        self, pair: list[int], weights: tuple[float, float], holds_station: bool
    ) -> None:
        demands, size = self._demands, len(self._demands.needs)
        span = nested_span(demands, pair, weights, holds_station)
        span -= (self._slacks[pair] / demands.uses[pair]).sum() + _VIOLATION * sum(weights)
        if span <= 0:
            return
        held, outside = np.zeros(2 * size), np.zeros(2 * size + 1)
        held[[pair[0], size + pair[1]]] = math.inf
        held[size - 1] = math.inf if holds_station else 0.0
        outside[:size] = demands.stays + self._slacks[size:]
        outside[(1 + holds_station) * size - 1] = math.inf
        entries = np.outer(np.repeat(weights, 2), self._entries).ravel()
        arcs = np.concatenate([entries, np.full(size, math.inf), held])
        inside = self._two_layers.least_entered(2 * size, arcs, outside, span)
        if inside is not None and self._is_new(inside):
            sets = inside[:-1].reshape(2, size)
            self._keep_worst(sets, [nested_cut(demands, sets, pair, weights)])

    @cached_property
    def _one_layer(self) -> MinimumCuts:
        return MinimumCuts(self._arcs, len(self._demands.needs))

    @cached_property
    def _two_layers(self) -> MinimumCuts:
        """A copy of the places for the outer set, one for the inner set, and a node that holds some of them."""
        size = len(self._demands.needs)
        copies = np.arange(2 * size)
        nesting, holding = (
            copies.reshape(2, size).T,
            np.column_stack([copies, np.full(2 * size, 2 * size)]),
        )
        return MinimumCuts(
            np.vstack([self._arcs, self._arcs + size, nesting, holding]), 2 * size + 1
        )


Separation = Callable[[CutSearch, list[CapacityCut]], Task]
"""Fills the list with the most broken cuts."""
