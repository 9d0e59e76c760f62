"""Rounded capacity inequalities, and their separation: why vehicles must enter a set of places so often.

Every cut says: entries into the set + Σ coefficient · slack ≥ a number. A slack is the joules
that a sensor goes without, or the time that vehicles spend at a place beyond what charging takes.
Entries are whole, so each cut also has a rounded form (mixed-integer rounding).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wrsnopt.core.arrays import Bools, Floats, Ints

_LEAST_FRACTION = 1e-3
_VIOLATION = 1e-4


@dataclass(frozen=True, eq=False)
class Demands:
    """The sensors of a relaxation, and then the station. Energies are in units of the largest battery."""

    needs: Floats
    batteries: Floats
    rounds: Floats
    """The fewest that visit the sensor, because of the shifts."""
    loads: Floats
    """The most that a round which visits the sensor can give."""
    uses: Floats
    """What the sensor would drain over the horizon, at its peak."""
    stays: Floats
    """The time that charging its need takes, in horizons."""
    vehicles: int
    may_lose: bool


@dataclass(frozen=True, eq=False)
class CapacityCut:
    inside: Bools
    least: float
    slacks: Floats
    """The coefficients of what each place loses, and then of the time at each."""

    def violation(self, entries: float, slacks: Floats) -> float:
        return (self.least - entries - float(self.slacks @ slacks)) / max(1.0, self.least) ** 0.5


def _fraction(least: Any) -> Any:
    """What rounding divides the slacks by. A tiny one is not worth its huge coefficients."""
    fraction = least - np.floor(least)
    return np.where(fraction < _LEAST_FRACTION, 1.0, fraction)


def _whole(least: Any) -> Any:
    return np.ceil(least - _LEAST_FRACTION * (least > 1))


def _both_forms(inside: Bools, least: float, slacks: Floats) -> Iterator[CapacityCut]:
    if least > 0:
        fraction = least if least <= 1 else float(_fraction(least))
        if not slacks.any():
            yield CapacityCut(inside, math.ceil(least), slacks)
        elif fraction > 1e-7:
            yield CapacityCut(inside, float(_whole(least)), slacks / fraction)
        yield CapacityCut(inside, least, slacks)


def cuts_of(demands: Demands, inside: Bools, slacks: Floats) -> Iterator[CapacityCut]:
    """The cuts of one set, for the sensors that matter most at these values of the slacks."""
    size, members = len(inside), np.flatnonzero(inside[:-1])
    if not len(members):
        return
    needs, lost = demands.needs[members], slacks[members]
    if not inside[-1]:
        if rounds := demands.rounds[members].max():
            yield CapacityCut(inside, float(rounds), np.zeros(2 * size))
        # Each entry brings one round's load: to the whole set, or to any one sensor of it.
        neediest = members[
            [np.argmax((1 - lost / needs) * np.ceil(needs / demands.loads[members]))]
        ]
        for group in (members, neediest):
            load, coefficients = demands.loads[group].max(), np.zeros(2 * size)
            coefficients[group] = demands.may_lose / load
            yield from _both_forms(inside, demands.needs[group].sum() / load, coefficients)
    # Each entry gives a sensor one battery, and what it drains until the vehicle leaves the set.
    charging, idle = demands.stays[inside].sum(), slacks[size:][inside].sum()
    lacks = (needs - lost - demands.uses[members] * (charging + idle)) / demands.batteries[members]
    sensor = members[np.argmax(lacks)]
    coefficients, battery = (
        np.append(np.zeros(size), demands.uses[sensor] * inside),
        demands.batteries[sensor],
    )
    coefficients[sensor] = demands.may_lose
    least = (demands.needs[sensor] - demands.uses[sensor] * charging) / battery
    yield from _both_forms(inside, least - demands.vehicles * inside[-1], coefficients / battery)


class CutSearch:
    """For one solution of the LP: how often each edge is driven, and the slacks."""

    def __init__(self, demands: Demands, edges: Ints, drives: Floats, slacks: Floats) -> None:
        self._demands, self._slacks, size = demands, slacks, len(demands.needs)
        used = drives > 1e-9
        self._edges, self._entries = edges[used], drives[used] / 2
        halves = sparse.csr_array((self._entries, self._edges.T), shape=(size, size))
        self._graph = halves + halves.T
        self._seen: set[bytes] = set()
        self.found: list[tuple[float, CapacityCut]] = []

    def consider(self, inside: Bools) -> None:
        if (key := inside.tobytes()) in self._seen:
            return
        self._seen.add(key)
        entries = self._entries[inside[self._edges[:, 0]] != inside[self._edges[:, 1]]].sum()
        cuts = cuts_of(self._demands, inside, self._slacks)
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
            rounded = _whole(least) - lost / load / _fraction(least)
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
            fraction = float(_fraction(need - use * demands.stays[sensor]))
            self._consider_cut(sensor, fixed + use * idle, need)
            self._consider_cut(sensor, fixed + use * idle / fraction, math.ceil(need))

    def _consider_cut(self, source: int, exits: Floats, wanted: float) -> None:
        """`exits` is what each place adds to the entries of a set that holds it."""
        size, scale = len(exits), 1e6 / wanted
        leaving = np.flatnonzero(exits)
        tails = np.concatenate([*self._edges.T, leaving])
        heads = np.concatenate([*self._edges.T[::-1], np.full(len(leaving), size)])
        widths = np.minimum(np.concatenate([self._entries, self._entries, exits[leaving]]), wanted)
        arcs = (scale * widths).astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))
        network = sparse.csr_array(arcs, shape=(size + 1, size + 1))
        flow = csgraph.maximum_flow(network, source, size)
        if flow.flow_value < scale * wanted * (1 - _VIOLATION):
            inside = np.zeros(size + 1, dtype=bool)
            inside[
                csgraph.breadth_first_order(
                    network - flow.flow > 0, source, return_predecessors=False
                )
            ] = True
            self.consider(inside[:-1])
