"""The data of a charging schedule, and its plans."""

from typing import Literal, Self

from pydantic import StrictBool, model_validator

from wrsnopt.core.batteries import require_sound_batteries
from wrsnopt.core.instance import Instance, Place, Point, SomeNamed
from wrsnopt.core.record import Coordinate, Count, Id, NonNegative, Number, Positive, Record, Whole
from wrsnopt.core.text import counted, named

FREE_OUTAGE = 1e-13
"""Of the horizon. An outage this short is rounding, and costs nothing at any price."""


class ScheduleSensor(Place):
    drain: Positive
    """The watts that it uses."""
    energy: NonNegative | None = None
    """The joules in its battery at time 0. By default it is full."""
    weight: NonNegative = 1.0
    """Multiplies the `outage_cost` of this sensor."""


class ChargingSchedule(Instance):
    """Vehicles keep the sensors alive until the horizon, in rounds from the station.

    Minimise the energy of driving, plus the cost of outages where those are allowed.
    """

    problem: Literal["charging-schedule"] = "charging-schedule"
    station: Point
    vehicles: Count = 1
    speed: Positive
    travel_power: NonNegative
    charge_power: Positive
    travel_energy: Positive | None = None
    """The most that one round may spend on driving."""
    charge_energy: Positive | None = None
    """The most that one round may spend on charging."""
    total_energy: Positive | None = None
    """The most that one round may spend on both."""
    refill_time: NonNegative = 0.0
    """The seconds that a vehicle needs at the station between two rounds."""
    battery_min: NonNegative
    battery_max: Positive
    horizon: Positive
    outage_cost: NonNegative | None = None
    """Joules for each second that a sensor is off. Without it, no sensor may ever be off."""
    repeats: StrictBool = False
    """The plan must work for ever, when it is run again every `horizon`."""
    sensors: SomeNamed[ScheduleSensor]

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        require_sound_batteries(self)
        if empty := [s.id for s in self.sensors if self.energy_of(s) < self.battery_min]:
            raise ValueError(
                f"{named('sensor', empty)}: energy is below battery_min ({self.battery_min:g} J), "
                "where a sensor stops using any; raise it, or lower battery_min"
            )
        if self.repeats and self.outage_cost is not None:
            raise ValueError(
                "repeats: a plan that repeats allows no outage; leave out outage_cost, or repeats"
            )
        return self

    def energy_of(self, sensor: ScheduleSensor) -> float:
        return self.battery_max if sensor.energy is None else sensor.energy

    @property
    def plan_type(self) -> "type[SchedulePlan]":
        return SchedulePlan


class Visit(Record):
    """The vehicle charges the sensor from `start`, for `stay` seconds."""

    sensor: Id
    start: Number
    stay: Number
    via: tuple[tuple[Coordinate, Coordinate], ...] = ()
    """The points at which the vehicle turned on its way here."""


class Round(Record):
    """The vehicle leaves the station at `depart`, and drives straight back after its last stop."""

    vehicle: Whole
    depart: Number
    stops: tuple[Visit, ...]


class SchedulePlan(Record):
    rounds: tuple[Round, ...]

    @property
    def vehicles(self) -> list[int]:
        """The numbers of those that it uses."""
        return sorted({trip.vehicle for trip in self.rounds})

    def __str__(self) -> str:
        stops = sum(len(trip.stops) for trip in self.rounds)
        return (
            f"{counted(stops, 'stop')} in {counted(len(self.rounds), 'round')}, "
            f"by {counted(len(self.vehicles), 'vehicle')}"
        )
