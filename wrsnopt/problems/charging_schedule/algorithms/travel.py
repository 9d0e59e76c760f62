"""The seconds of driving between places. The sensors are numbered from 0, and the station is the last."""

import itertools
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Floats, Ints, positions
from wrsnopt.core.errors import InputError
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.problems.charging_schedule.kernels.shortcuts import take_shortcuts

STATION = -1
MOST_WITH_A_MATRIX = 2_000


class Travel:
    """With `travel_times`, a leg is the quickest way, which may pass other sensors. It never passes the station."""

    def __init__(self, instance: ChargingSchedule) -> None:
        self.points = (
            positions([*instance.sensors, instance.station]) - positions([instance.station])
        ) / instance.speed
        """In seconds. They are measured from the station only to keep their digits."""
        self.matrix: Floats | None = None
        if instance.travel_times is not None:
            if (count := len(instance.sensors)) > MOST_WITH_A_MATRIX:
                raise InputError(
                    f"travel_times: there are {count:,} sensors, and the limit is {MOST_WITH_A_MATRIX:,}"
                )
            self.matrix = np.roll(np.array(instance.travel_times, dtype=float), (-1, -1), (0, 1))
            np.fill_diagonal(self.matrix, 0.0)
            self._via = np.full(self.matrix.shape, -1, dtype=np.int32)
            take_shortcuts(self.matrix, self._via)

    def leg(self, origins: Any, goals: Any) -> Any:
        """For numbers of places, or arrays of them."""
        if self.matrix is not None:
            return self.matrix[origins, goals]
        steps = self.points[goals] - self.points[origins]
        return np.hypot(steps[..., 0], steps[..., 1])

    def among(self, places: Ints) -> Floats:
        return self.leg(places[:, None], places)

    def round_trip(self, sensors: list[int]) -> float:
        return float(self.leg([STATION, *sensors], [*sensors, STATION]).sum())

    def nearest(self, sensors: Ints, count: int) -> Ints:
        """For each of these sensors, the places in that list of the nearest ones, there and back."""
        if self.matrix is None:
            return KDTree(self.points[sensors]).query(self.points[sensors], range(1, count + 1))[1]
        legs = self.among(sensors)
        return np.argsort(legs + legs.T, axis=1, kind="stable")[:, :count]

    def passed(self, origin: int, goal: int) -> list[int]:
        """The sensors on the way, in order."""
        found, parts = [], [(origin, goal)] * (self.matrix is not None)
        while parts:
            a, b = parts.pop()
            if (middle := int(self._via[a, b])) >= 0:
                parts += [(middle, b), (a, middle)]
            elif parts:
                found.append(b)
        return found

    def passes(self, origin: int, goal: int, leaves: float) -> list[tuple[int, float]]:
        """Each with its time, for a vehicle that sets out at once."""
        way = [origin, *self.passed(origin, goal)]
        times = itertools.accumulate(
            (float(self.leg(a, b)) for a, b in itertools.pairwise(way)), initial=leaves
        )
        return list(zip(way, times, strict=True))[1:]
