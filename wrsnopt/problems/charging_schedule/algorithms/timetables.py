"""Between instances and plans, and the arrays of the compiled planner."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.errors import InputError
from wrsnopt.problems.charging_schedule.algorithms.network import MOST_STOPS, network_of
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
        is_wanted = network.needs > (0.0 if instance.repeats else network.allowances / 10)
        if instance.outage_cost is not None:
            is_wanted = (network.needs > 0) & (network.weights * instance.outage_cost > 0)
        self.served: Ints = np.flatnonzero(is_wanted & (network.loads > 0))
        """The instance's number of each sensor in the timetable."""
        self.data = self._data()

    def _data(self) -> ScheduleData:
        instance, network, served = self.instance, self.network, self.served
        horizon, travel, places = instance.horizon, network.travel, np.append(served, STATION)
        drains, lives, first_lives, targets = self._batteries()
        shares = drains / instance.charge_power
        longest_way = network.trips[served].max(initial=0.0) + 1e-9 * horizon
        negligible = 1e-9 * np.minimum(lives, horizon)
        if instance.outage_cost is None:
            covers = np.minimum(lives, network.loads[served] / drains)
            prices = _PENALTY * np.maximum(shares, longest_way / np.minimum(covers, horizon))
        else:
            costs = instance.outage_cost * network.weights[served]
            costs *= np.where(first_lives < horizon, 1.0, drains / network.last_drains[served])
            # Where driving is free, it still takes time.
            least = 1e-6 * (costs * network.needs[served] / drains).sum() / horizon
            prices = costs / (instance.travel_power or least)
            negligible = np.minimum(negligible, 1e-4 * longest_way / prices)
        # Idle vehicles only slow the search.
        useful = int(min(network.least_stops, _SPARE_VEHICLES + 2 * shares.sum()))
        count = min(len(served), _NEIGHBOURS)
        near = travel.nearest(served, count) if count else np.zeros((0, 1))
        vehicles = min(instance.vehicles, useful if len(served) else 0)
        if (calls := vehicles * len(network.shifts)) > 5 * MOST_STOPS:
            raise InputError(
                f"shifts: the vehicles have {calls:,} in all, and the limit is {5 * MOST_STOPS:,}; use fewer"
            )
        return ScheduleData(
            sensors=len(served),
            vehicles=vehicles,
            horizon=horizon,
            refill=instance.refill_time,
            repeats=instance.repeats,
            stop_time=instance.stop_time,
            breaks=max(0, len(network.shifts) - 1),
            x=travel.points[places, 0],
            y=travel.points[places, 1],
            matrix=np.zeros((0, 0)) if travel.matrix is None else travel.among(places),
            # In a plan that repeats, a battery that lasts a whole run may overflow unharmed.
            lives=np.where(instance.repeats & (lives >= horizon), 4 * lives, lives),
            first_lives=first_lives,
            targets=targets,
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

    def _batteries(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The drains, the lives of a full and of the first battery, and until when the sensors must live.

        One that only needs its reserve, whenever that comes, is taken to drain only after the horizon.
        """
        network, served, horizon = self.network, self.served, self.instance.horizon
        used, reserves, levels = (
            network.drains[served] * horizon,
            network.reserves[served],
            network.levels[served],
        )
        is_idle = (reserves > 0) & (
            used <= np.minimum(levels, network.capacities[served] - reserves)
        )
        drains = np.where(is_idle, network.last_drains[served], network.drains[served])
        lives = (network.capacities[served] - is_idle * used) / drains + is_idle * horizon
        first_lives = (levels - is_idle * used) / drains + is_idle * horizon
        return drains, lives, first_lives, horizon + reserves / drains

    def empty(self, more_stops: int = 0) -> Timetable:
        """No vehicle leaves the station."""
        data, count = self.data, self.data.sensors
        calls = 2 + data.breaks
        fixed = count + calls * data.vehicles
        nodes = np.zeros(
            fixed + 6 * int(self.network.least_stops) + 2 * more_stops + 200, dtype=NODE
        )
        nodes["sensor"], nodes["next"] = UNUSED, np.arange(1, len(nodes) + 1)
        heads = nodes[:count]
        heads["sensor"] = heads["earlier"] = heads["later"] = np.arange(count)
        heads["vehicle"], heads["until"], heads["since"] = NONE, data.first_lives, data.targets
        if data.repeats:
            begins = np.minimum(
                data.first_lives, np.where(data.lives > data.horizon, data.horizon, data.lives / 2)
            )
            heads["until"], heads["since"] = begins, begins + data.horizon
        heads["uncovered"] = heads["since"] - heads["until"]
        ends, shifts = nodes[count:fixed].reshape(-1, calls), self.network.shifts
        ends["sensor"], ends["round"] = STATION, np.arange(count, fixed).reshape(-1, calls)
        ends["vehicle"], ends["previous"] = np.arange(len(ends))[:, None], ends["round"] - 1
        ends["previous"][:, 0] = ends["next"][:, -1] = NONE
        if data.vehicles:
            ends["due"] = ends["late"] = (
                np.append(shifts[0, 1], shifts[:, 1]) - 1e-13 * data.horizon
            )
            ends["release"] = ends["early"] = np.append(shifts[:, 0], 0.0)
            ends["early"][:, -1], ends["leave_by"], ends["busy"][:, 1:-1] = (
                shifts[-1, 0],
                math.inf,
                data.refill,
            )
        parts = 1 + len(nodes) // (100 * max(1, data.vehicles))
        return Timetable(
            data=data,
            nodes=nodes,
            free=fixed,
            spare=len(nodes) - fixed,
            highest=fixed - 1,
            lack=float(data.prices @ heads["uncovered"]),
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
            at = self.data.sensors + (2 + self.data.breaks) * vehicle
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
        served, numbers = self.served.tolist(), dict[int, int]()
        leads = (self.network.ways[self.served] + self.data.stop_time).tolist()
        return self.network.plan(
            (
                numbers.setdefault(vehicle, len(numbers) + 1),
                max(0.0, starts[visits[0]] - leads[sensors[visits[0]]]),
                [(served[sensors[v]], starts[v], stays[v], ()) for v in visits],
            )
            for vehicle, visits in self.rounds(nodes)
        )


def _own_first(near: Ints) -> Ints:
    """Of sensors that share a place, the tree may name another one first."""
    for sensor in np.flatnonzero(near[:, 0] != np.arange(len(near))):
        near[sensor] = [sensor, *near[sensor][near[sensor] != sensor]][: near.shape[1]]
    return np.ascontiguousarray(near)
