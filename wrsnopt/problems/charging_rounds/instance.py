"""The data of charging rounds, and their plans."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wrsnopt.core import fronts
from wrsnopt.core.batteries import require_sound_batteries
from wrsnopt.core.instance import Instance, Place, Point, SomeNamed
from wrsnopt.core.record import Id, NonNegative, Number, Positive, Record
from wrsnopt.core.text import counted

Charging = Literal["full", "balance", "balance-guarded"]
EnergyObjective = Literal["utilization", "efficiency"]


class RoundsSensor(Place):
    drain: Positive
    """The watts that it uses."""
    energy: NonNegative | None = None
    """The joules in its battery at time 0. By default it is full."""
    request_time: Annotated[Number, Field(le=0)] = 0.0


class ChargingRounds(Instance):
    """One vehicle visits each sensor once, in rounds from the station, and none may run out.

    Maximise the energy objective, and minimise the mean time from a request to the visit.
    """

    problem: Literal["charging-rounds"] = "charging-rounds"
    station: Point
    speed: Positive
    travel_power: NonNegative
    charge_power: Positive
    travel_energy: Positive
    charge_energy: Positive
    battery_max: Positive
    battery_min: NonNegative
    charging: Charging = "balance"
    energy_objective: EnergyObjective = "utilization"
    sensors: SomeNamed[RoundsSensor]

    @model_validator(mode="after")
    def _batteries_make_sense(self) -> Self:
        require_sound_batteries(self)
        return self

    def energy_of(self, sensor: RoundsSensor) -> float:
        return self.battery_max if sensor.energy is None else sensor.energy

    @property
    def plan_type(self) -> "type[RoundsPlan]":
        return RoundsPlan


class Cycle(Record):
    """One way to visit every sensor. `rounds` decides the rest, which the checker fills in."""

    rounds: tuple[tuple[Id, ...], ...]
    energy_objective: float | None = None
    mean_delay: float | None = None
    duration: float | None = None
    arrivals: tuple[tuple[float, ...], ...] = ()
    stays: tuple[tuple[float, ...], ...] = ()
    travel_energies: tuple[float, ...] = ()
    charge_energies: tuple[float, ...] = ()


class RoundsPlan(Record):
    front: tuple[Cycle, ...]

    @property
    def points(self) -> list[fronts.FrontPoint]:
        return [
            fronts.FrontPoint(cycle.energy_objective or 0.0, cycle.mean_delay or 0.0)
            for cycle in self.front
        ]

    def __str__(self) -> str:
        lines = [f"a front of {counted(len(self.front), 'point')}"]
        if self.front:
            choices = {"least delay": 0, "knee": fronts.knee(self.points), "best energy": -1}
            for title, number in choices.items():
                (energy, delay), rounds = self.points[number], len(self.front[number].rounds)
                lines.append(
                    f"{title + ':':<13}point {number % len(self.front)}, energy objective {energy:.4f}, "
                    f"mean delay {delay:.6g} s, {counted(rounds, 'round')}"
                )
        return "\n".join(lines)
