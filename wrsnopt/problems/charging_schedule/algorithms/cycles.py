"""Turns one tour into a renewable cycle, in which each sensor gets back what it uses."""

import heapq
import math
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.problems.charging_schedule.algorithms.network import network_of, require_plannable
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, SchedulePlan
from wrsnopt.runtime.run import Run

_SHRINK, _MOST_SHRINK = 0.95, 20


def renewable_plan(instance: ChargingSchedule, tour: Ints, run: Run) -> SchedulePlan:
    """With the longest period that keeps all alive. If none does, the one that costs the least."""
    network, horizon = network_of(instance), instance.horizon
    if not network.needs[tour].any():
        return SchedulePlan(rounds=())
    drains, power = network.drains[tour], instance.charge_power
    fills = network.capacity * power / (power - drains)
    period = float((np.minimum(fills, network.loads[tour]) / drains).min())
    period = min(
        period, horizon if instance.repeats else float((network.needs[tour] / drains).max())
    )
    require_plannable(instance, len(tour) * horizon / max(period, horizon / 1e9))
    best = None
    for _ in range(_MOST_SHRINK):
        if instance.repeats:
            period = horizon / math.ceil(horizon / period * (1 - 1e-12))
        for order in (tour, tour[::-1]):
            run.stop_if_expired()
            cycle = RenewableCycle(instance, order, period)
            if best is None or cycle.rank < best.rank:
                best = cycle
        if best and not best.rank[0]:
            break
        period *= _SHRINK
    return SchedulePlan.parse({"rounds": best.rounds() if best else ()})


class RenewableCycle:
    def __init__(self, instance: ChargingSchedule, tour: Ints, period: float) -> None:
        self._instance, self._network, self._tour = instance, network_of(instance), tour
        network = self._network
        self._drains = network.drains[tour]
        self._stays = np.minimum(self._drains * period, network.loads[tour]) / instance.charge_power
        self._ways = network.ways[tour]
        self._legs = np.hypot(*np.diff(network.places[tour], axis=0).T)
        self._parts = self._split(
            period - instance.refill_time if instance.vehicles > 1 else math.inf
        )
        self._lay_out()
        self._starts = self._cycle_starts(max(period, self._length + instance.refill_time))
        self.rank = self._outages(), len(self._starts) * self._driving
        """What is lost, and then what is driven."""
        if instance.outage_cost is not None:
            self.rank = (
                self.rank[0] and self.rank[0] + instance.travel_power * self.rank[1],
                self.rank[1],
            )

    def _split(self, longest: float) -> list[slice]:
        """The rounds that drive least, in the tour's order. None lasts longer than `longest`."""
        count, power = len(self._tour), self._instance.charge_power
        driven, stayed = np.append(0, np.cumsum(self._legs)), np.append(0, np.cumsum(self._stays))
        costs, firsts = np.zeros(count + 1), np.zeros(count + 1, dtype=int)
        for end in range(1, count + 1):
            driving = self._ways[:end] + driven[end - 1] - driven[:end] + self._ways[end - 1]
            staying = stayed[end] - stayed[:end]
            fits = (power * staying <= self._network.load_after(driving)) & (
                driving + staying <= longest
            )
            fits[-1] = True
            totals = np.where(fits, costs[:end] + driving, np.inf)
            firsts[end] = totals.argmin()
            costs[end] = totals[firsts[end]]
        self._driving, parts = float(costs[-1]), []
        while count:
            parts.append(slice(firsts[count], count))
            count = firsts[count]
        return parts[::-1]

    def _lay_out(self) -> None:
        """Each round goes to the vehicle that is ready first. Times are from the cycle's start."""
        ready = [(0.0, k + 1) for k in range(min(self._instance.vehicles, len(self._parts)))]
        self._offsets, self._length = np.zeros(len(self._tour)), 0.0
        self._vehicles: list[int] = []
        for part in self._parts:
            depart, vehicle = heapq.heappop(ready)
            steps = np.append(
                self._ways[part.start], (self._stays[:-1] + self._legs)[part.start : part.stop - 1]
            )
            self._offsets[part] = depart + np.cumsum(steps)
            back = self._offsets[part][-1] + self._stays[part][-1] + self._ways[part][-1]
            heapq.heappush(ready, (back + self._instance.refill_time, vehicle))
            self._vehicles.append(vehicle)
            self._length = max(self._length, back)

    def _cycle_starts(self, period: float) -> Floats:
        """As late and as few as the batteries allow."""
        instance, network = self._instance, self._network
        lives = network.levels[self._tour] / self._drains
        last = network.end * (1 - 1e-12) - self._length
        is_needy = network.needs[self._tour] > 0
        first = max(0.0, float((lives - self._offsets)[is_needy].min()))
        if last < 0:
            return np.zeros(0)
        most = 1 + int(last / period + 1e-9)
        counts = (
            [most]
            if instance.repeats
            else range(max(1, min(most, int((last - first) / period))), most + 1)
        )
        for count in counts:
            self._starts = max(0.0, min(first, last - (count - 1) * period)) + period * np.arange(
                count
            )
            if not self._outages():
                break
        return self._starts

    def _outages(self) -> float:
        """Their cost, or where they are forbidden, the joules that are lacking."""
        instance, network, drains = self._instance, self._network, self._drains
        runs_out, off = network.levels[self._tour] / drains, np.zeros(len(drains))
        gains = self._stays * instance.charge_power / drains
        for start in self._starts:
            arrivals = start + self._offsets
            off += np.maximum(0.0, arrivals - runs_out)
            full = arrivals + self._stays + network.capacity / drains
            runs_out = np.minimum(np.maximum(runs_out, arrivals) + gains, full)
        off += np.maximum(0.0, instance.horizon - runs_out)
        if instance.repeats:
            off += np.maximum(0.0, instance.horizon - len(self._starts) * gains)
        lost = np.where(off * drains > network.allowance / 10, off * drains, 0.0)
        return float(
            lost.sum() if instance.outage_cost is None else lost @ network.outage_prices[self._tour]
        )

    def rounds(self) -> list[dict[str, Any]]:
        ids, stays = [self._network.ids[sensor] for sensor in self._tour], self._stays.tolist()
        return [
            {
                "vehicle": vehicle,
                "depart": max(0.0, start + self._offsets[part.start] - self._ways[part.start]),
                "stops": [
                    {"sensor": name, "start": time, "stay": stay}
                    for name, time, stay in zip(
                        ids[part], (start + self._offsets[part]).tolist(), stays[part], strict=True
                    )
                ],
            }
            for start in self._starts
            for vehicle, part in zip(self._vehicles, self._parts, strict=True)
        ]
