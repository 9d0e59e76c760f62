"""The periods of the model, and a quick plan that keeps their rules."""

import math
from collections.abc import Mapping

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.method import Options
from wrsnopt.core.record import Count
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, SchedulePlan
from wrsnopt.runtime.run import Run

Route = list[tuple[int, float]]
"""Each sensor of a round, with the joules that it gets."""
Routes = Mapping[tuple[int, int], Route]
"""By vehicle and period, both from 1."""

_SPARE_LOAD = 1.25


class PeriodOptions(Options):
    periods: Count | None = None
    """A vehicle makes at most one round in each period. By default, as few as the batteries allow."""


class Periods:
    """A sensor's level is the least that it can hold at a period's start, whenever its visits come."""

    def __init__(
        self, instance: ChargingSchedule, count: int | None, all_vehicles: bool = False
    ) -> None:
        self.instance, self.network = instance, network_of(instance)
        self.count = count or self._fewest()
        self.length = instance.horizon / self.count
        self.vehicles = (
            instance.vehicles if all_vehicles else min(instance.vehicles, len(instance.sensors))
        )
        self.uses: Floats = self.network.drains * self.length
        """The joules that each sensor drains in a period."""
        self.tops: Floats = np.maximum(0.0, self.network.capacity - self.uses)
        """The level after a period that began with a full battery."""

    def _fewest(self) -> int:
        instance, network = self.instance, self.network
        is_needy = (network.needs > 0) & (network.loads > 0)
        if not is_needy.any():
            return 1
        drains, loads = network.drains[is_needy], network.loads[is_needy]
        lengths = np.minimum(network.capacity / 2, loads) / drains
        if instance.outage_cost is None:
            lengths = np.minimum(lengths, network.levels[is_needy] / drains)
        rounds = _SPARE_LOAD * (network.needs[is_needy] / loads).sum() / instance.vehicles
        by_life = instance.horizon / max(lengths.min(), 1e-9 * instance.horizon)
        return max(math.ceil(by_life), math.ceil(rounds) + (not instance.repeats))

    def driving(self, sensors: list[int]) -> float:
        way = np.vstack([np.zeros(2), self.network.places[sensors], np.zeros(2)])
        return float(np.hypot(*np.diff(way, axis=0).T).sum())

    def load_after(self, driving: Floats) -> Floats:
        """The joules that a round of one period can give."""
        time = self.length - self.instance.refill_time - driving
        return np.minimum(self.network.load_after(driving), self.instance.charge_power * time)

    def plan(self, routes: Routes) -> SchedulePlan:
        """Each round leaves when its period begins, and never waits."""
        network, rounds = self.network, []
        for (vehicle, period), route in sorted(routes.items(), key=lambda item: item[0][::-1]):
            if not route:
                continue
            # A solver's last digits must not make the round overrun.
            most = max(
                0.0, float(self.load_after(np.array(self.driving([sensor for sensor, _ in route]))))
            )
            scale = (
                min(1.0, most / (sum(joules for _, joules in route) or 1.0))
                / self.instance.charge_power
            )
            now = depart = (period - 1) * self.length
            at, stops = np.zeros(2), []
            for sensor, joules in route:
                start = now + math.dist(at, network.places[sensor])
                at, now = network.places[sensor], start + scale * joules
                stops.append(
                    {"sensor": network.ids[sensor], "start": start, "stay": scale * joules}
                )
            rounds.append({"vehicle": vehicle, "depart": depart, "stops": stops})
        return SchedulePlan.parse({"rounds": rounds})

    def routes(self, plan: SchedulePlan) -> dict[tuple[int, int], Route]:
        """Each round counts for the period in which it departs. The result may break the model's rules."""
        gifts: dict[tuple[int, int], dict[int, float]] = {}
        for trip in plan.rounds:
            given = gifts.setdefault((trip.vehicle, self._period_of(trip.depart)), {})
            for stop in trip.stops:
                sensor = self.network.numbers[stop.sensor]
                given[sensor] = given.get(sensor, 0.0) + self.instance.charge_power * stop.stay
        return {shift: list(given.items()) for shift, given in gifts.items() if given}

    def misfit(self, plan: SchedulePlan) -> str | None:
        """Why `routes` would not stand for the plan."""
        shifts = set()
        for trip in (trip for trip in plan.rounds if trip.stops):
            period, last = self._period_of(trip.depart), trip.stops[-1]
            who = f"the round of vehicle {trip.vehicle} at {trip.depart:.9g} s"
            back = last.start + last.stay + self.network.ways[self.network.numbers[last.sensor]]
            if back > period * self.length + TOLERANCE * (1 + 1e-3 * self.length):
                return f"{who} does not end within its period of {self.length:.6g} s"
            if (trip.vehicle, period) in shifts:
                return f"{who} is its second in one period of {self.length:.6g} s"
            if len({stop.sensor for stop in trip.stops}) < len(trip.stops) or any(
                stop.via for stop in trip.stops
            ):
                return f"{who} turns on its way, or visits a sensor twice"
            if trip.vehicle > self.vehicles:
                return f"it has only {self.vehicles} vehicles"
            shifts.add((trip.vehicle, period))
        return None

    def _period_of(self, time: float) -> int:
        return min(self.count, 1 + max(0, int(time / self.length + 1e-9)))

    def levels(self, given: Floats) -> tuple[Floats, Floats]:
        """[period, sensor]: the levels and the joules lost, from the joules given."""
        levels, lost = np.zeros((self.count + 1, given.shape[1])), np.zeros_like(given)
        levels[0] = levels[-1] = self.network.levels
        for _ in range(1 + self.instance.repeats):
            levels[0] = np.minimum(levels[0], levels[-1])
            for period in range(self.count):
                lost[period] = np.maximum(0.0, self.uses - levels[period])
                levels[period + 1] = np.minimum(
                    self.tops, levels[period] + lost[period] - self.uses + given[period]
                )
        return levels, lost


def greedy_routes(periods: Periods, keenness: float, run: Run) -> Routes | None:
    """Serve who must be served now, and take along others whose detour is under `keenness` round trips."""
    instance, network, uses = periods.instance, periods.network, periods.uses
    may_lose, routes = instance.outage_cost is not None, {}
    if not may_lose and (network.levels < uses).any():
        return None
    levels = uses if instance.repeats else network.levels
    for period in range(1, periods.count + instance.repeats):
        run.stop_if_expired()
        levels = np.maximum(0.0, levels - uses)
        wanted = (
            np.minimum(periods.tops, uses * (periods.count - period + instance.repeats)) - levels
        )
        needed = np.maximum(0.0, uses - levels) * (uses - levels > 1e-9 * uses)
        fleet: list[Route] = [[] for _ in range(periods.vehicles)]
        urgent = np.flatnonzero(needed)
        for sensor in urgent[np.argsort(-needed[urgent] * network.ways[urgent])].tolist():
            joules = min(needed[sensor], wanted[sensor])
            is_served = _insert(periods, fleet, sensor, joules, math.inf) and joules >= needed[
                sensor
            ] * (1 - 1e-9)
            if not (is_served or may_lose):
                return None
        for route in fleet:
            _top_up(periods, route, wanted)
        for sensor in np.argsort(levels / uses).tolist():
            if wanted[sensor] > 1e-9 * uses[sensor] and not needed[sensor]:
                worth = (
                    keenness
                    * 2
                    * network.ways[sensor]
                    * wanted[sensor]
                    / (levels[sensor] + wanted[sensor])
                )
                _insert(periods, fleet, sensor, wanted[sensor], worth)
        for vehicle, route in enumerate(sorted(fleet, key=len, reverse=True), 1):
            routes[vehicle, period] = route
            for sensor, joules in route:
                levels[sensor] += joules
    return routes


def _insert(
    periods: Periods, fleet: list[Route], sensor: int, joules: float, longest: float
) -> bool:
    """At the cheapest place that has room, if its detour is short enough."""
    places, best = periods.network.places, None
    for route in fleet:
        way = np.vstack([np.zeros(2), places[[other for other, _ in route]], np.zeros(2)])
        legs, spans = np.hypot(*np.diff(way, axis=0).T), np.hypot(*(way - places[sensor]).T)
        detours = spans[:-1] + spans[1:] - legs
        load = joules + sum(given for _, given in route)
        if detours.min() < longest and 0 < load <= periods.load_after(legs.sum() + detours.min()):
            longest, best = detours.min(), (route, int(detours.argmin()))
        if not route:
            break
    if best is not None:
        best[0].insert(best[1], (sensor, joules))
    return best is not None


def _top_up(periods: Periods, route: Route, wanted: Floats) -> None:
    driving = periods.driving([sensor for sensor, _ in route])
    spare = float(periods.load_after(np.array(driving))) - sum(joules for _, joules in route)
    for place, (sensor, joules) in enumerate(route):
        more = max(0.0, min(spare, wanted[sensor] - joules))
        route[place], spare = (sensor, joules + more), spare - more
