"""The sensors' batteries in the simulator."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.charging_schedule.algorithms.network import network_of, per
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule


class Batteries:
    def __init__(self, instance: ChargingSchedule, threshold: float) -> None:
        self._instance, self._network = instance, network_of(instance)
        network = self._network
        self._low = threshold * network.capacities
        self._supplies = network.levels.copy()
        """The joules that each sensor can use from time 0, with its outages counted as use."""
        self._runs_out = per(network.levels, network.drains)
        self.asks: Floats = per(network.levels - self._low, network.drains)
        """When each sensor asks for its next charge."""
        self.asks[(network.drains == 0) & (network.levels < self._low)] = 0.0
        self.seconds_off: Floats = np.zeros(len(network.ids))
        self._charging: dict[int, float] = {}
        """Since when."""

    def levels(self, now: float) -> Floats:
        """They are negative by what a sensor has missed in its present outage."""
        levels = self._supplies - self._network.drains * now
        for sensor in self._charging:
            levels[sensor] = self._charged(sensor, now)
        return levels

    def _charged(self, sensor: int, now: float) -> float:
        given = self._instance.charge_power * (now - self._charging[sensor])
        level = self._supplies[sensor] + given - self._network.drains[sensor] * now
        return float(min(level, self._network.capacities[sensor]))

    def pass_time(self, begin: float, end: float) -> None:
        self.seconds_off += np.maximum(0.0, end - np.maximum(begin, self._runs_out))

    def begin_stay(self, sensor: int, now: float) -> None:
        self._supplies[sensor] = max(self._supplies[sensor], self._network.drains[sensor] * now)
        self._charging[sensor], self._runs_out[sensor] = now, math.inf

    def end_stay(self, sensor: int, now: float) -> None:
        level, drain = self._charged(sensor, now), float(self._network.drains[sensor])
        del self._charging[sensor]
        self._supplies[sensor] = level + drain * now
        self._runs_out[sensor] = now + level / drain if drain else math.inf
        spare = level - self._low[sensor]
        self.asks[sensor] = now if spare <= 0 else now + spare / drain if drain else math.inf

    def finish(self) -> None:
        """At the horizon, what a sensor lacks of `final_charge` becomes an outage."""
        network = self._network
        lacking = network.reserves - np.maximum(0.0, self.levels(self._instance.horizon))
        self.seconds_off += per(np.maximum(0.0, lacking), network.last_drains, 0.0)
