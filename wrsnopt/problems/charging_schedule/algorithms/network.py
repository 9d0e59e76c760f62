"""The instance as arrays, with what follows from it at once."""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.algorithms.drains import Drains
from wrsnopt.problems.charging_schedule.algorithms.travel import STATION, Travel
from wrsnopt.problems.charging_schedule.instance import (
    FREE_OUTAGE,
    ChargingSchedule,
    Round,
    SchedulePlan,
    Visit,
)

MOST_SENSORS = 20_000
MOST_STOPS = 200_000
LONGEST_HORIZON = 1e9
"""Beyond it, a double cannot hold a time to the checker's microsecond."""
_FREE_OUTAGES = 10
"""Bounds allow each sensor this many outages that are short enough to be free."""
_RANGE_SLACK = 1e-9
"""Relative. A round that takes exactly `travel_energy` must not be lost to rounding."""


PlannedStop = tuple[int, float, float, Sequence[tuple[float, float]]]
"""A sensor's number, the start, the stay, and the turns on the way."""


class ScheduleNetwork:
    """Energies are joules above battery_min. With `actual_drains`, the needs are those of hindsight."""

    def __init__(self, instance: ChargingSchedule) -> None:
        sensors, horizon = instance.sensors, instance.horizon
        self.ids = [sensor.id for sensor in sensors]
        self.numbers = {name: number for number, name in enumerate(self.ids)}
        self.travel, every = Travel(instance), np.arange(len(sensors))
        self.ways: Floats = self.travel.leg(STATION, every)
        """The seconds from the station."""
        self.ways_home: Floats = self.travel.leg(every, STATION)
        self.trips = self.ways + self.ways_home
        self.stop_time = instance.stop_time
        self.end = horizon - (instance.refill_time if instance.repeats else 0.0)
        """When the vehicles must be back."""
        spans = np.array([(0.0, self.end)] if instance.shifts is None else instance.shifts).reshape(
            -1, 2
        )
        spans = spans[(spans[:, 1] >= 0) & (spans[:, 0] <= self.end)]
        self.shifts: Floats = spans.clip(0.0, max(0.0, self.end))
        """Rows of from and to. Without the instance's there is just one."""
        lasting = instance.horizon if instance.shifts is None else float(np.diff(self.shifts).sum())
        self.working_time = lasting + 2 * TOLERANCE * max(
            0.5, len(self.shifts) * (instance.shifts is not None)
        )
        """The most that one vehicle is away from the station."""
        self._longest_shift = float(np.diff(self.shifts).max(initial=-1.0))
        self.drains = np.array([instance.drain_of(sensor) for sensor in sensors])
        """The forecast, at its worst."""
        self.actual, self.now = Drains(instance), 0.0
        self.weights = np.array([sensor.weight for sensor in sensors])
        self.floors = np.array([instance.floor_of(sensor) for sensor in sensors])
        fulls = np.array([instance.full_of(sensor) for sensor in sensors])
        self.levels = np.array([instance.energy_of(s) for s in sensors]) - self.floors
        self.capacities = fulls - self.floors
        self.reserves = instance.final_charge * self.capacities
        self.last_drains = np.maximum(self.drains, self.reserves / horizon)
        """After the horizon, while the reserves are used."""
        used, self._alive_until = self.actual.used_by(horizon), instance.alive_until
        self.needs = (
            used if instance.repeats else np.maximum(0.0, used + self.reserves - self.levels)
        )
        """The joules that each sensor must be given."""
        self.allowances = TOLERANCE * fulls
        """The joules by which the checker lets a sensor run out."""
        self.sure_needs = np.maximum(
            0.0, self.needs - (TOLERANCE * used if instance.repeats else self.allowances)
        )
        """What even a plan that uses the checker's tolerance gives."""
        peaks = np.maximum(self.actual.peaks, self.last_drains * (self.reserves > 0))
        unpaid = _FREE_OUTAGES * FREE_OUTAGE * peaks * horizon
        if instance.outage_cost is not None and instance.death_cost is None:
            self.bounded_needs = np.maximum(0.0, self.needs - unpaid)
            """What a bound may count on to reach the battery, and not be wasted."""
        else:
            self.bounded_needs = np.maximum(
                0.0, self.sure_needs - instance.repeats * self.allowances
            )
        self.death_costs = (instance.death_cost or 0.0) * self.weights
        self.outage_prices = per((instance.outage_cost or 0.0) * self.weights, peaks, 0.0)
        """The least that the outage of each joule costs."""
        self.loss_prices = self.outage_prices + per(self.death_costs, self.bounded_needs, 0.0)
        """With the death's cost spread over the need: the convex envelope of the cost of a loss."""
        opening = self.shifts[0, 0] if len(self.shifts) else horizon
        self.first_starts = opening + self.ways + self.stop_time
        """No stay begins earlier."""
        waiting = np.minimum(self.first_starts - TOLERANCE * (1 + bool(opening)), horizon)
        self.lost_at_first = np.maximum(
            0.0, self.actual.used_by(np.maximum(0.0, waiting)) - self.levels - unpaid
        )
        """The joules that it goes without until a vehicle can be there."""
        self.travel_limit = (instance.travel_energy or math.inf) * (1 + _RANGE_SLACK)
        self.charge_limit = instance.charge_energy or math.inf
        self.total_limit = instance.total_energy or math.inf
        self._travel_power, self._charge_power = instance.travel_power, instance.charge_power
        self.loads = self.load_after(self.trips)
        """The most that one round can give to each sensor."""
        self.may_be_reached = self.load_after(self.trips, TOLERANCE) > 0
        """For bounds. With a `death_cost`, a vehicle must also come in time."""
        if instance.death_cost is not None:
            self.may_be_reached &= self.lost_at_first <= 2 * self.allowances

    def seen_from(self, now: float, levels: Floats, capacities: Floats, drains: Floats) -> Self:
        """For a planner that begins at a later time. It is not fit for bounds."""
        later = copy.copy(self)
        later.now, later.levels, later.capacities, later.drains = now, levels, capacities, drains
        later.last_drains = np.maximum(drains, self.last_drains * (self.reserves > 0))
        later.needs = np.maximum(0.0, drains * (self._alive_until - now) + self.reserves - levels)
        later.shifts = self.shifts[self.shifts[:, 1] > now]
        return later

    def load_after(self, driving: Floats, slack: float = 0.0) -> Floats:
        """The joules that a round can give, if it drives for so many seconds. 0 if it cannot."""
        travel, more = self._travel_power * driving, 1 + slack
        load = np.minimum(more * self.charge_limit, more * self.total_limit - travel)
        seconds = self._longest_shift + 3 * slack - driving - self.stop_time
        load = np.minimum(load, self._charge_power * seconds)
        return np.where(travel <= more * self.travel_limit, np.maximum(load, 0.0), 0.0)

    def shift_of(self, depart: float) -> int:
        """The shift of a round that the checker accepts."""
        return max(0, int(self.shifts[:, 0].searchsorted(depart + TOLERANCE, "right")) - 1)

    @property
    def least_stops(self) -> float:
        """About how many stops keep alive all the sensors that are in reach."""
        fills = self.capacities * self._charge_power / (self._charge_power - self.drains)
        reached = self.loads > 0
        return float(np.ceil(self.needs[reached] / np.minimum(fills, self.loads)[reached]).sum())

    def plan(self, rounds: Iterable[tuple[int, float, Iterable[PlannedStop]]]) -> SchedulePlan:
        """From each round's vehicle, departure and stops. The sensors that a leg passes become stays of 0."""
        found = []
        for vehicle, depart, stops in sorted(rounds, key=lambda trip: trip[1]):
            if self.travel.matrix is not None:
                stops = self._with_passes(depart, stops)
            visits = [
                {"sensor": self.ids[s], "start": start, "stay": stay, "via": via}
                for s, start, stay, via in stops
            ]
            found.append({"vehicle": vehicle, "depart": depart, "stops": visits})
        return SchedulePlan.parse({"rounds": found})

    def _with_passes(self, now: float, stops: Iterable[PlannedStop]) -> Iterator[PlannedStop]:
        at = STATION
        for stop in [*stops, (STATION, 0.0, 0.0, ())]:
            yield from (
                (sensor, time, 0.0, ()) for sensor, time in self.travel.passes(at, stop[0], now)
            )
            at, now = stop[0], stop[1] + stop[2]
            if at != STATION:
                yield stop

    def without_passes(self, trip: Round) -> list[Visit]:
        """The stops from which `plan` would make this round."""
        if self.travel.matrix is None:
            return list(trip.stops)
        way = [*(self.numbers[stop.sensor] for stop in trip.stops), STATION]
        kept, at = list[Visit](), -1
        while at + 1 < len(trip.stops):
            origin, goal = way[at], at + 1
            while goal < len(trip.stops) and not trip.stops[goal].stay:
                goal += 1
            at = next(
                k
                for k in range(goal, at, -1)
                if k == at + 1 or way[at + 1 : k] == self.travel.passed(origin, way[k])
            )
            kept += trip.stops[at : at + 1]
        return kept


def per(amounts: Floats, rates: Floats, otherwise: float = math.inf) -> Floats:
    """Where a drain is 0, a battery lasts for ever."""
    return np.divide(amounts, rates, out=np.full(len(rates), otherwise), where=rates > 0)


network_of = once_per_instance(ScheduleNetwork)


def require_plannable(instance: ChargingSchedule, stops: float | None = None) -> None:
    """Refuse what would take too long or too much memory. `stops` replaces the least number."""
    if (count := len(instance.sensors)) > MOST_SENSORS:
        raise InputError(
            f"there are {count:,} sensors, and the limit is {MOST_SENSORS:,}; split the network"
        )
    shorter = "plan a shorter horizon, perhaps with repeats=true"
    if instance.horizon > LONGEST_HORIZON:
        raise InputError(f"horizon: the limit is {LONGEST_HORIZON:g} s; {shorter}")
    if (stops := stops or network_of(instance).least_stops) > MOST_STOPS:
        raise InputError(
            f"the plan would have about {stops:,.0f} stops, and the limit is {MOST_STOPS:,}; {shorter}"
        )
