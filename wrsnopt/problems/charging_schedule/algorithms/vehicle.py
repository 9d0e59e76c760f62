"""One vehicle of the simulator: where it is, what it has spent, and the rounds that it has made."""

import math
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule

Spot = tuple[float, float]
"""In seconds of driving from the station."""
_STATION = (0.0, 0.0)


class Vehicle:
    def __init__(self, instance: ChargingSchedule, number: int, time: float = 0.0) -> None:
        self._instance, self._network, self.number = instance, network_of(instance), number
        self.rounds: list[dict[str, Any]] = []
        self.sensor: int | None = None
        """The one that it drives to, or charges."""
        self.since = self.busy_until = time
        """Of what it does now."""
        self.is_driving = self.is_waiting = self.is_asked = False
        self.is_fresh = True
        """It is at the station, with all its energy."""
        self._place: Spot = _STATION
        self._turns: list[Spot] = []
        self._stay = self._driven = self._stayed = 0.0
        self._planned = 0.0
        """The driving of all its rounds in the plan, each with the way home from its last stop."""
        self._last_stop: Spot = _STATION

    def _goal(self) -> Spot:
        x, y = self._network.places[self.sensor].tolist()
        return x, y

    def in_metres(self, place: Spot) -> Spot:
        station, speed = self._instance.station, self._instance.speed
        return station.x + speed * place[0], station.y + speed * place[1]

    def place_at(self, time: float) -> Spot:
        if not self.is_driving:
            return self._place
        (x, y), (to_x, to_y) = self._place, self._goal()
        done = (
            (time - self.since) / (self.busy_until - self.since) if time < self.busy_until else 1.0
        )
        return x + done * (to_x - x), y + done * (to_y - y)

    def loads(self, time: float, legs: Floats) -> Floats:
        """The joules that it can give to each sensor, which is `legs` seconds away."""
        network, driven = self._network, self._driven + self.is_driving * (time - self.since)
        given = self._instance.charge_power * self._stayed
        return np.maximum(0.0, network.load_after(driven + legs + network.ways) - given)

    @property
    def driving_so_far(self) -> float:
        return self._planned + (self._detour_to(self._goal()) if self.is_driving else 0.0)

    def _detour_to(self, goal: Spot) -> float:
        way = [self._last_stop, *self._turns, goal, _STATION]
        return sum(map(math.dist, way, way[1:])) - math.hypot(*self._last_stop)

    def _begin(self, time: float, until: float) -> None:
        """End any drive where the vehicle is now."""
        if self.is_driving and time > self.since:
            self._place = self.place_at(time)
            self._driven += time - self.since
            self._turns.append(self._place)
        self.sensor, self.is_driving, self.is_waiting = None, False, False
        self.since, self.busy_until = time, until

    def wait(self, time: float, until: float) -> None:
        self._begin(time, until)
        self.is_waiting = True

    def go_home(self, time: float) -> None:
        if self.is_fresh:
            self.wait(time, math.inf)
            return
        self._begin(time, time + math.hypot(*self.place_at(time)) + self._instance.refill_time)
        self._place = self._last_stop = _STATION
        self._turns, self._driven, self._stayed, self.is_fresh = [], 0.0, 0.0, True

    def drive_to(self, time: float, sensor: int, stay: float) -> None:
        self._stay = max(0.0, stay)
        if self.is_driving and sensor == self.sensor:
            return
        if self.is_fresh:
            self.rounds.append({"vehicle": self.number, "depart": time, "stops": []})
        self._begin(time, time)
        self.sensor, self.is_driving, self.is_fresh = sensor, True, False
        self.busy_until += math.dist(self._place, self._goal())

    def arrive(self) -> None:
        goal, start = self._goal(), self.busy_until
        stop = {"sensor": self._network.ids[self.sensor or 0], "start": start, "stay": self._stay}
        self.rounds[-1]["stops"].append(stop | {"via": list(map(self.in_metres, self._turns))})
        self._planned += self._detour_to(goal)
        self._driven = self._driven + math.dist(self._place, goal)
        self._stayed = self._stayed + self._stay
        self._place = self._last_stop = goal
        self._turns, self.is_driving, self.is_asked = [], False, False
        self.since, self.busy_until = start, start + self._stay

    def finish_stay(self) -> None:
        self.sensor = None
