"""A MILP in continuous time for all plans with a given number of visits to each place.

A visit is all the stays of one vehicle at a sensor, until it drives on. The visits to a sensor are numbered
by their start. Several vehicles may be there at once, so binaries say in which order they leave.
Times are in horizons, and energies in the largest battery. The drains must be the forecast.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from wrsnopt.core.arrays import Ints
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.milp.flatten import PlainlyInfeasible, flatten
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.pyomo_types import Expression
from wrsnopt.milp.session import Session
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut
from wrsnopt.problems.charging_schedule.algorithms.network import network_of, per
from wrsnopt.problems.charging_schedule.algorithms.timetables import TimedStop
from wrsnopt.problems.charging_schedule.algorithms.travel import STATION
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Arc:
    """From one visit of a vehicle to its next. Before its first and after its last, that is STATION."""

    tail: int
    head: int
    refills: bool
    """It goes by way of the station."""


class VisitModel:
    def __init__(
        self, instance: ChargingSchedule, sensors: Ints, static: CapacityLp, counts: Ints
    ) -> None:
        """`counts` has the visits to each sensor, and then the rounds."""
        self._instance, self._network, self._static = instance, network_of(instance), static
        network, horizon = self._network, instance.horizon
        self._places = np.append(np.arange(len(sensors)).repeat(counts[:-1]), len(sensors))
        self._sensors = own = sensors[self._places[:-1]]
        self._unit = float(network.capacities[sensors].max())
        self._uses = network.drains * horizon / self._unit
        supplies = (network.levels + 2 * network.allowances)[own]
        loads = network.load_after(network.trips[own], TOLERANCE)
        ranks = np.arange(len(own)) - self._places.searchsorted(self._places[:-1])
        lasts = per(supplies + ranks * loads, network.drains[own]) / horizon
        self._earliest = np.append(network.first_starts[own] / horizon, 0.0)
        self._last_ends = np.append(1 - network.ways_home[own] / horizon, 0.0)
        self._last_starts = np.append(np.minimum(lasts, self._last_ends[:-1]), 1.0)
        self._model = model = pyo.ConcreteModel()
        model.visits = pyo.RangeSet(0, len(own) - 1)
        self._arcs = [
            arc for arc in self._all_arcs() if self._latest(arc) >= self._earliest[arc.tail]
        ]
        model.leeway = pyo.Param(initialize=TOLERANCE, mutable=True)
        """On each limit. It keeps a plan with nothing to spare well inside the solver's tolerance."""
        model.drives = pyo.Var(self._arcs, domain=pyo.Binary)
        model.start, model.end = (pyo.Var(model.visits, bounds=(0, 2)) for _ in range(2))
        model.stored = pyo.Var(model.visits, bounds=lambda _, visit: (0, loads[visit] / self._unit))
        model.rows = pyo.ConstraintList()
        self._into, self._out_of = (
            defaultdict[int, list[Arc]](list),
            defaultdict[int, list[Arc]](list),
        )
        for arc in self._arcs:
            self._into[arc.head].append(arc)
            self._out_of[arc.tail].append(arc)
        self._rounds = int(counts[-1])

    def solve(
        self, budget: Budget, cuts: list[CapacityCut], cutoff: float
    ) -> tuple[float, list[TimedStop]]:
        """A bound on the seconds of driving, which is at most the `cutoff`; and the best stops that were found."""
        if not all(self._into[visit] and self._out_of[visit] for visit in self._model.visits):
            return cutoff, []
        self._add_routes()
        self._add_times()
        self._add_limits()
        self._add_batteries()
        self._add_edges(cuts, cutoff)
        try:
            flat = flatten(self._model)
        except PlainlyInfeasible:
            return cutoff, []
        session = Session(flat.program)
        session.only_proves = True
        session.solve(budget, MilpOptions(gap=0))
        bound = cutoff if session.infeasible else (session.bound or 0.0) * self._static.unit
        if session.values is None:
            return min(bound, cutoff), []
        flat.load(session.values)
        return min(bound, cutoff), list(self._stops()) if self._holds_exactly(budget) else []

    def _holds_exactly(self, budget: Budget) -> bool:
        """Set the times and energies again, for the same arcs and with no leeway."""
        model = self._model
        model.leeway.value = 0.0
        flat, drives = flatten(model), ComponentSet(model.drives.values())
        is_drive, values = np.array([v in drives for v in flat.variables]), flat.values().round()
        program = flat.program
        session = Session(replace(program, lower=np.where(is_drive, values, program.lower)))
        session.solve(budget, MilpOptions())
        if session.values is not None:
            flat.load(session.values)
        return session.values is not None

    def _all_arcs(self) -> Iterator[Arc]:
        for tail, head in itertools.permutations([*self._model.visits, STATION], 2):
            if self._places[tail] != self._places[head] or tail < head:
                yield Arc(tail, head, True)
            if self._places[tail] != self._places[head] and STATION not in (tail, head):
                yield Arc(tail, head, False)

    def _legs(self, arc: Arc) -> tuple[float, float]:
        """The seconds of driving that end a round, and those that lead to the head."""
        legs, tail, head = self._static.legs, self._places[arc.tail], self._places[arc.head]
        return (legs[tail, -1], legs[-1, head]) if arc.refills else (0.0, legs[tail, head])

    def _duration(self, arc: Arc) -> float:
        instance = self._instance
        refill = instance.refill_time * (arc.refills and STATION not in (arc.tail, arc.head))
        return (
            sum(self._legs(arc)) + refill + instance.stop_time * (arc.head != STATION)
        ) / instance.horizon

    def _latest(self, arc: Arc) -> float:
        """At which it can begin."""
        latest = min(self._last_ends[arc.tail], self._last_starts[arc.head] - self._duration(arc))
        return latest + TOLERANCE

    def _driven(self, arcs: list[Arc]) -> Expression:
        return sum(self._model.drives[arc] for arc in arcs)

    def _add_routes(self) -> None:
        """Each visit is entered and left once, by the given rounds of at most all vehicles."""
        model = self._model
        for visit in model.visits:
            model.rows.add(self._driven(self._into[visit]) == 1)
            model.rows.add(self._driven(self._out_of[visit]) == 1)
        model.vehicles = pyo.Var(bounds=(0, self._instance.vehicles))
        model.rows.add(model.vehicles == self._driven(self._out_of[STATION]))

    def _add_times(self) -> None:
        """Time flows along the arcs, and a visit lasts at least as long as its charging."""
        model, instance = self._model, self._instance
        model.begins = pyo.Var(self._arcs, bounds=(0, None))
        for arc in self._arcs:
            model.rows.add(model.begins[arc] >= self._earliest[arc.tail] * model.drives[arc])
            model.rows.add(model.begins[arc] <= self._latest(arc) * model.drives[arc])
        pace = self._unit / instance.charge_power / instance.horizon
        for visit in model.visits:
            arrival = sum(
                model.begins[a] + self._duration(a) * model.drives[a] for a in self._into[visit]
            )
            model.rows.add(model.start[visit] >= arrival)
            model.rows.add(model.end[visit] >= model.start[visit] + pace * model.stored[visit])
            model.rows.add(model.end[visit] <= sum(model.begins[a] for a in self._out_of[visit]))
            model.rows.add(model.end[visit] <= self._last_ends[visit] + model.leeway)

    def _add_limits(self) -> None:
        """What is left of each limit flows along a round. It is whole at the station."""
        model, network, power = self._model, self._network, self._instance.travel_power
        limits = [
            (joule * self._unit / limit, second / limit)
            for limit, joule, second in (
                (network.charge_limit, 1.0, 0.0),
                (network.travel_limit, 0.0, power),
                (network.total_limit, 1.0, power),
            )
            if limit < np.inf
        ]
        straight = [arc for arc in self._arcs if not arc.refills]
        model.left = pyo.Var(range(len(limits)), straight, bounds=(0, None))
        for number, (per_joule, per_second) in enumerate(limits):
            for arc in straight:
                model.rows.add(model.left[number, arc] <= model.drives[arc])
            for visit in model.visits:
                brought = sum(
                    (model.drives[a] if a.refills else model.left[number, a])
                    - per_second * self._legs(a)[1] * model.drives[a]
                    for a in self._into[visit]
                )
                taken = sum(
                    per_second * self._legs(a)[0] * model.drives[a]
                    if a.refills
                    else model.left[number, a]
                    for a in self._out_of[visit]
                )
                model.rows.add(per_joule * model.stored[visit] + taken <= brought + model.leeway)

    def _add_batteries(self) -> None:
        """None is empty when a visit starts or at the horizon, and none is overfull when a visit ends."""
        model, network, unit = self._model, self._network, self._unit
        model.sooner, model.counted = pyo.VarList(domain=pyo.Binary), pyo.VarList(bounds=(0, None))
        for sensor, group in itertools.groupby(model.visits, self._sensors.__getitem__):
            visits, use = list(group), self._uses[sensor]
            spare = 2 * model.leeway * (network.floors + network.capacities)[sensor] / unit
            supply, by_its_end = (
                network.levels[sensor] / unit + spare,
                {v: model.stored[v] for v in visits},
            )
            for visit in visits:
                model.rows.add(use * model.start[visit] <= supply)
                supply = supply + model.stored[visit]
            model.rows.add(supply >= use + network.reserves[sensor] / unit)
            for first, second in itertools.pairwise(visits):
                model.rows.add(model.start[first] <= model.start[second])
            for first, second in itertools.combinations(visits, 2):
                swapped = model.sooner.add()
                for one, other, is_later in (
                    (first, second, swapped),
                    (second, first, 1 - swapped),
                ):
                    counted = model.counted.add()
                    model.rows.add(model.end[one] <= model.end[other] + 2 * is_later)
                    model.rows.add(counted >= model.stored[one] - model.stored[one].ub * is_later)
                    by_its_end[other] = by_its_end[other] + counted
            room = (network.capacities - network.levels)[sensor] / unit + spare
            for visit in visits:
                model.rows.add(by_its_end[visit] <= room + use * model.end[visit])

    def _add_edges(self, cuts: list[CapacityCut], cutoff: float) -> None:
        """The drives along each edge are whole, and obey the cuts that have no slacks."""
        model, static, home = self._model, self._static, self._places[STATION]
        drives: dict[tuple[int, ...], Expression] = Counter()
        for arc in self._arcs:
            tail, head = self._places[arc.tail], self._places[arc.head]
            for ends in ((tail, home), (head, home)) if arc.refills else ((tail, head),):
                if ends[0] != ends[1]:
                    drives[tuple(sorted(map(int, ends)))] += model.drives[arc]
        edges, cuts = list(drives), [cut for cut in cuts if not cut.slacks.any()]
        model.totals = pyo.Var(edges, domain=pyo.NonNegativeIntegers)
        for edge in edges:
            model.rows.add(model.totals[edge] == drives[edge])
        model.rows.add(
            sum(model.totals[edge] for edge in edges if home in edge) == 2 * self._rounds
        )
        for cut, row in zip(cuts, static.crossings(np.array(edges), cuts).toarray(), strict=True):
            entries = sum(
                share * model.totals[edge] for edge, share in zip(edges, row, strict=True)
            )
            model.rows.add(entries >= cut.least)
        driving = sum(sum(self._legs(arc)) / static.unit * model.drives[arc] for arc in self._arcs)
        model.driving = pyo.Objective(expr=driving)
        model.rows.add(driving <= cutoff / static.unit)

    def _stops(self) -> Iterator[TimedStop]:
        model, instance = self._model, self._instance
        driven = [arc for arc in self._arcs if model.drives[arc].value > 0.5]
        onward, stays = {arc.tail: arc for arc in driven}, self._stays()
        for vehicle, arc in enumerate(arc for arc in driven if arc.tail == STATION):
            while (visit := arc.head) != STATION:
                for number, (end, energy) in enumerate(stays[visit]):
                    stay, is_first = (
                        energy * self._unit / instance.charge_power,
                        arc.refills and not number,
                    )
                    sensor = int(self._sensors[visit])
                    yield TimedStop(vehicle, is_first, sensor, end * instance.horizon - stay, stay)
                arc = onward[visit]

    def _stays(self) -> dict[int, list[tuple[float, float]]]:
        """Each visit's stays, as their end and energy. It gives all as it leaves, unless the sensor cannot wait."""
        model, network, stays = self._model, self._network, defaultdict(list)
        for sensor, group in itertools.groupby(model.visits, self._sensors.__getitem__):
            left = {
                v: model.stored[v].value for v in sorted(group, key=lambda v: model.end[v].value)
            }
            supply, use = network.levels[sensor] / self._unit, self._uses[sensor]
            for leaving in list(left):
                # While the sensor waits for this visit, it lives on the others that are there.
                for other in (v for v in left if v != leaving):
                    comes = model.start[leaving].value
                    if (
                        model.start[other].value < comes
                        and (given := min(left[other], use * comes - supply)) > 0
                    ):
                        stays[other].append((comes, given))
                        left[other], supply = left[other] - given, supply + given
                stays[leaving].append((model.end[leaving].value, left[leaving]))
                supply += left.pop(leaving)
        return stays
