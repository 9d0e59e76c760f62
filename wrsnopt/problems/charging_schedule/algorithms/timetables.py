"""Between instances and plans, and the arrays of the compiled planner."""

import math

import numpy as np
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Ints
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.instance import FREE_OUTAGE, ChargingSchedule, SchedulePlan
from wrsnopt.problems.charging_schedule.kernels.data import ScheduleData
from wrsnopt.problems.charging_schedule.kernels.timetable import (
    NODE,
    NONE,
    STATION,
    UNUSED,
    Nodes,
    Timetable,
)

_NEIGHBOURS = 40
_SPARE_VEHICLES = 200
_PENALTY = 10.0
"""A forbidden outage costs this many times the work that would prevent it."""


class Timetables:
    """Makes the timetables of one instance, and reads plans from them."""

    def __init__(self, instance: ChargingSchedule) -> None:
        self.instance, self.network = instance, network_of(instance)
        network = self.network
        is_wanted = network.needs > (0.0 if instance.repeats else network.allowance / 10)
        if instance.outage_cost is not None:
            is_wanted = (network.needs > 0) & (network.weights * instance.outage_cost > 0)
        self.served: Ints = np.flatnonzero(is_wanted & (network.loads > 0))
        """The instance's number of each sensor in the timetable."""
        self.data = self._data()

    def _data(self) -> ScheduleData:
        instance, network, served = self.instance, self.network, self.served
        drains, places, horizon = network.drains[served], network.places[served], instance.horizon
        lives, shares = network.capacity / drains, drains / instance.charge_power
        longest_way = 2 * network.ways[served].max(initial=0.0) + 1e-9 * horizon
        negligible = 1e-9 * np.minimum(lives, horizon)
        if instance.outage_cost is None:
            covers = np.minimum(lives, network.loads[served] / drains)
            prices = _PENALTY * np.maximum(shares, longest_way / np.minimum(covers, horizon))
        else:
            costs = instance.outage_cost * network.weights[served]
            # Where driving is free, it still takes time.
            least = 1e-6 * (costs * network.needs[served] / drains).sum() / horizon
            prices = costs / (instance.travel_power or least)
            negligible = np.minimum(negligible, 1e-4 * longest_way / prices)
        # Idle vehicles only slow the search.
        useful = int(min(network.least_stops, _SPARE_VEHICLES + 2 * shares.sum()))
        count = min(len(served), _NEIGHBOURS)
        near = KDTree(places).query(places, range(1, count + 1))[1] if count else np.zeros((0, 1))
        return ScheduleData(
            sensors=len(served),
            vehicles=min(instance.vehicles, useful if len(served) else 0),
            horizon=horizon,
            refill=instance.refill_time,
            repeats=instance.repeats,
            x=np.append(places[:, 0], 0.0),
            y=np.append(places[:, 1], 0.0),
            # In a plan that repeats, a battery that lasts a whole run may overflow unharmed.
            lives=np.where(instance.repeats & (lives >= horizon), 4 * lives, lives),
            first_lives=network.levels[served] / drains,
            shares=shares,
            negligible=np.maximum(negligible, FREE_OUTAGE * horizon),
            prices=prices,
            fine=_PENALTY * longest_way if instance.outage_cost is None else 0.0,
            most_driving=network.travel_limit / instance.travel_power
            if instance.travel_power
            else math.inf,
            most_staying=network.charge_limit / instance.charge_power,
            most_total=network.total_limit / instance.charge_power,
            driving_rate=instance.travel_power / instance.charge_power,
            neighbours=_own_first(near.astype(np.int64)),
        )

    def empty(self, more_stops: int = 0) -> Timetable:
        """No vehicle leaves the station."""
        data, count = self.data, self.data.sensors
        fixed = count + 2 * data.vehicles
        nodes = np.zeros(
            fixed + 6 * int(self.network.least_stops) + 2 * more_stops + 200, dtype=NODE
        )
        nodes["sensor"], nodes["next"] = UNUSED, np.arange(1, len(nodes) + 1)
        heads = nodes[:count]
        heads["sensor"] = heads["earlier"] = heads["later"] = np.arange(count)
        heads["vehicle"], heads["until"], heads["since"] = NONE, data.first_lives, data.horizon
        if data.repeats:
            begins = np.minimum(
                data.first_lives, np.where(data.lives > data.horizon, data.horizon, data.lives / 2)
            )
            heads["until"], heads["since"] = begins, begins + data.horizon
        heads["stay"] = heads["since"] - heads["until"]
        ends = nodes[count:fixed]
        ends["sensor"], ends["round"] = STATION, np.arange(count, fixed)
        ends["vehicle"] = np.arange(len(ends)) // 2
        ends["due"] = ends["late"] = self.network.end - 1e-13 * data.horizon
        ends["previous"][::2], ends["previous"][1::2] = NONE, ends["round"][::2]
        ends["next"][1::2] = NONE
        parts = 1 + len(nodes) // (100 * max(1, data.vehicles))
        return Timetable(
            data=data,
            nodes=nodes,
            free=fixed,
            spare=len(nodes) - fixed,
            highest=fixed - 1,
            lack=float(data.prices @ heads["stay"]),
            short=count,
            stamps=np.zeros(len(nodes), dtype=np.int64),
            changed=np.zeros(len(nodes), dtype=np.int64),
            originals=np.zeros_like(nodes),
            vehicle_marks=np.zeros((data.vehicles, parts), dtype=np.int64),
            sensor_marks=np.arange(count),
        )

    def rounds(self, nodes: Nodes) -> list[tuple[int, list[int]]]:
        """Each round's vehicle, from 0, and its nodes."""
        following, sensors = nodes["next"].tolist(), nodes["sensor"].tolist()
        found: list[tuple[int, list[int]]] = []
        for vehicle in range(self.data.vehicles):
            at = self.data.sensors + 2 * vehicle
            while at != NONE:
                if sensors[at] == STATION:
                    found.append((vehicle, []))
                else:
                    found[-1][1].append(at)
                at = following[at]
        return [(vehicle, visits) for vehicle, visits in found if visits]

    def plan(self, nodes: Nodes) -> SchedulePlan:
        """Each visit is as early as it can be, which leaves the batteries the most in reserve."""
        sensors, stays = nodes["sensor"].tolist(), nodes["stay"].tolist()
        starts = (nodes["early"] - nodes["stay"]).tolist()
        ids = [self.network.ids[number] for number in self.served]
        ways, numbers = self.network.ways[self.served].tolist(), dict[int, int]()
        rounds = [
            {
                "vehicle": numbers.setdefault(vehicle, len(numbers) + 1),
                "depart": max(0.0, starts[visits[0]] - ways[sensors[visits[0]]]),
                "stops": [
                    {"sensor": ids[sensors[v]], "start": starts[v], "stay": stays[v]}
                    for v in visits
                ],
            }
            for vehicle, visits in self.rounds(nodes)
        ]
        return SchedulePlan.parse({"rounds": sorted(rounds, key=lambda trip: trip["depart"])})


def _own_first(near: Ints) -> Ints:
    """Of sensors that share a place, the tree may name another one first."""
    for sensor in np.flatnonzero(near[:, 0] != np.arange(len(near))):
        near[sensor] = [sensor, *near[sensor][near[sensor] != sensor]][: near.shape[1]]
    return np.ascontiguousarray(near)
