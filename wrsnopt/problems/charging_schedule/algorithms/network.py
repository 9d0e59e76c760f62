"""The instance as arrays, with what follows from it at once."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats, positions
from wrsnopt.core.errors import InputError
from wrsnopt.core.instance import once_per_instance
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.instance import FREE_OUTAGE, ChargingSchedule

MOST_SENSORS = 20_000
MOST_STOPS = 200_000
LONGEST_HORIZON = 1e9
"""Beyond it, a double cannot hold a time to the checker's microsecond."""
_FREE_OUTAGES = 10
"""Bounds allow each sensor this many outages that are short enough to be free."""
_RANGE_SLACK = 1e-9
"""Relative. A round that takes exactly `travel_energy` must not be lost to rounding."""


class ScheduleNetwork:
    """Places are in seconds of driving from the station. Energies are joules above battery_min."""

    def __init__(self, instance: ChargingSchedule) -> None:
        sensors = instance.sensors
        self.ids = [sensor.id for sensor in sensors]
        self.numbers = {name: number for number, name in enumerate(self.ids)}
        self.places = (positions(sensors) - positions([instance.station])) / instance.speed
        self.ways = np.hypot(*self.places.T)
        """The seconds from the station."""
        self.drains = np.array([sensor.drain for sensor in sensors])
        self.weights = np.array([sensor.weight for sensor in sensors])
        self.levels = np.array([instance.energy_of(s) for s in sensors]) - instance.battery_min
        self.capacity = instance.battery_max - instance.battery_min
        used = self.drains * instance.horizon
        self.needs = used if instance.repeats else np.maximum(0.0, used - self.levels)
        """The joules that each sensor must be given."""
        self.allowance = TOLERANCE * instance.battery_max
        """The joules by which the checker lets a sensor run out."""
        self.sure_needs = np.maximum(
            0.0, self.needs - (TOLERANCE * used if instance.repeats else self.allowance)
        )
        """What even a plan that uses the checker's tolerance gives."""
        unpaid = _FREE_OUTAGES * FREE_OUTAGE * used
        self.bounded_needs = (
            np.maximum(0.0, self.needs - unpaid)
            if instance.outage_cost is not None
            else np.maximum(0.0, self.sure_needs - instance.repeats * self.allowance)
        )
        """What a bound may count on to reach the battery, and not be wasted."""
        self.outage_prices = (instance.outage_cost or 0.0) * self.weights / self.drains
        """The cost of each joule that a sensor goes without."""
        self.lost_at_first = np.maximum(
            0.0, self.drains * (self.ways - TOLERANCE) - self.levels - unpaid
        )
        """The joules that it goes without until a vehicle can be there."""
        self.end = instance.horizon - (instance.refill_time if instance.repeats else 0.0)
        """When the vehicles must be back."""
        self.travel_limit = (instance.travel_energy or math.inf) * (1 + _RANGE_SLACK)
        self.charge_limit = instance.charge_energy or math.inf
        self.total_limit = instance.total_energy or math.inf
        self._travel_power, self._charge_power = instance.travel_power, instance.charge_power
        self.loads = self.load_after(2 * self.ways)
        """The most that one round can give to each sensor."""

    def load_after(self, driving: Floats, slack: float = 0.0) -> Floats:
        """The joules that a round can give, if it drives for so many seconds. 0 if it cannot."""
        travel, more = self._travel_power * driving, 1 + slack
        load = np.minimum(more * self.charge_limit, more * self.total_limit - travel)
        load = np.minimum(load, self._charge_power * (self.end + slack - driving))
        return np.where(travel <= more * self.travel_limit, np.maximum(load, 0.0), 0.0)

    @property
    def least_stops(self) -> float:
        """About how many stops keep alive all the sensors that are in reach."""
        fills = self.capacity * self._charge_power / (self._charge_power - self.drains)
        reached = self.loads > 0
        return float(np.ceil(self.needs[reached] / np.minimum(fills, self.loads)[reached]).sum())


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
