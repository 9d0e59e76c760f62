"""Replays a plan against its instance. Shares no code with the methods."""

import bisect
import itertools
import math
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

from wrsnopt.core.text import duration
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.problems.charging_schedule.instance import (
    FREE_OUTAGE,
    ChargingSchedule,
    Round,
    SchedulePlan,
    ScheduleSensor,
)


def check(instance: ChargingSchedule, plan: SchedulePlan) -> Verdict:
    """The value is the energy of driving, plus the cost of outages and deaths."""
    replay = ScheduleReplay(instance, plan)
    return Verdict(replay.cost, tuple(replay.faults))


def sensor_rows(instance: ChargingSchedule, plan: SchedulePlan) -> list[SensorRow]:
    return [
        {
            "sensor": name,
            "visits": len(battery.stays),
            "received": battery.received,
            "lowest_energy": battery.floor + min(battery.levels),
            "energy_at_end": battery.floor + battery.levels[-1],
            "first_off": battery.first_off,
            "seconds_off": battery.seconds_off,
            "stored": battery.stored,
        }
        for name, battery in ScheduleReplay(instance, plan).batteries.items()
    ]


class DrivenRound(NamedTuple):
    planned: Round
    back: float
    metres: float
    travel_energy: float
    charge_energy: float


class Battery:
    """One sensor's joules above battery_min over one run of the plan: straight between `times`."""

    def __init__(
        self,
        instance: ChargingSchedule,
        sensor: ScheduleSensor,
        stays: list[tuple[float, float]],
        level: float,
    ) -> None:
        self._instance, self._drains = instance, instance.drains_of(sensor)
        self.stays, self.times, self.levels = stays, [0.0], [level]
        self.received = instance.charge_power * math.fsum(stay for _, stay in stays)
        """The joules that the vehicles sent, also those that a full or dead battery wasted."""
        self.stored, self.is_dead = self.received, False
        self.outages: list[tuple[float, float]] = []
        self.floor, self.drain = instance.floor_of(sensor), instance.drain_of(sensor)
        self.top = instance.full_of(sensor) - self.floor
        self.missed, self.tolerance = 0.0, TOLERANCE * instance.full_of(sensor)
        self.first_off: float | None = None
        """Outages that are only rounding do not count."""
        for start, stay in [*stays, (instance.horizon, 0.0)]:
            self._drain_until(start)
            if self.is_dead:
                self.stored -= instance.charge_power * stay
            else:
                self._charge(start, stay)
        if reserve := instance.final_charge * self.top:
            level, beyond = self.levels[-1], max(self.drain, reserve / instance.horizon)
            if (reserve - level) / beyond > FREE_OUTAGE * instance.horizon:
                self._go_off(
                    instance.horizon + level / beyond, instance.horizon + reserve / beyond, beyond
                )
        self.exact_seconds_off = math.fsum(end - begin for begin, end in self.outages)
        self.seconds_off = 0.0 if self.first_off is None else self.exact_seconds_off

    def _pieces(self, begin: float, seconds: float) -> list[tuple[float, float, float]]:
        """The beginning, the seconds and the watts of each drain in that time."""
        drains = self._drains
        if len(drains) == 1:
            return [(begin, seconds, drains[0][1])]
        first = max(1, bisect.bisect_right(drains, (begin, math.inf)))
        last = max(first, bisect.bisect_left(drains, (begin + seconds,)))
        edges = [0.0, *(time - begin for time, _ in drains[first:last]), seconds]
        spans = zip(itertools.pairwise(edges), drains[first - 1 : last], strict=True)
        return [(begin + a, b - a, watts) for (a, b), (_, watts) in spans]

    def _drain_until(self, time: float) -> None:
        horizon = self._instance.horizon
        for begin, seconds, drain in (
            () if self.is_dead else self._pieces(self.times[-1], time - self.times[-1])
        ):
            level, end = self.levels[-1], begin + seconds
            if drain and (empty_at := begin + level / drain) < end - FREE_OUTAGE * horizon:
                self._go_off(empty_at, end, drain)
                self._note(empty_at, 0.0)
                if self._instance.death_cost is not None and self.first_off is not None:
                    self.is_dead, self.outages[-1] = True, (empty_at, horizon)
                    self._note(horizon, 0.0)
                    return
            self._note(end, max(0.0, level - drain * seconds))

    def _charge(self, start: float, stay: float) -> None:
        for begin, seconds, drain in self._pieces(start, stay):
            level, gain = self.levels[-1], self._instance.charge_power - drain
            if (wasted := level + gain * seconds - self.top) > 0:
                self.stored -= wasted
                self._note(begin + max(0.0, self.top - level) / gain, self.top)
            self._note(begin + seconds, min(self.top, level + gain * seconds))

    def _go_off(self, begin: float, end: float, drain: float) -> None:
        self.outages.append((begin, end))
        self.missed += drain * (end - begin)
        if self.first_off is None and self.missed > self.tolerance:
            self.first_off = begin

    def _note(self, time: float, level: float) -> None:
        self.times.append(time)
        self.levels.append(level)


class ScheduleReplay:
    def __init__(self, instance: ChargingSchedule, plan: SchedulePlan) -> None:
        self._instance = instance
        self._places: list[Any] = [instance.station, *instance.sensors]
        self._numbers = {sensor.id: number for number, sensor in enumerate(instance.sensors, 1)}
        self._stays: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._stops: dict[tuple[str, float], tuple[int, int]] = {}
        self._ready: dict[int, float] = {}
        self._plan = plan
        self.faults: list[Violation] = []
        by_departure = sorted(enumerate(plan.rounds, 1), key=lambda item: item[1].depart)
        self.rounds = [self._drive(number, trip) for number, trip in by_departure]
        self.batteries = {sensor.id: self._battery(sensor) for sensor in instance.sensors}
        self.cost = math.fsum(trip.travel_energy for trip in self.rounds)
        if instance.allows_outages:
            self.cost += math.fsum(
                sensor.weight
                * (
                    (instance.outage_cost or 0.0) * battery.exact_seconds_off
                    + (instance.death_cost or 0.0) * battery.is_dead
                )
                for sensor, battery in zip(instance.sensors, self.batteries.values(), strict=True)
            )
        else:
            self._require_life()

    def _fault(self, text: str, rule: str, subject: object, amount: float | None = None) -> None:
        self.faults.append(Violation(text, rule, subject, amount))

    def _round_fault(
        self,
        number: int,
        stop: int | None,
        text: str,
        rule: str,
        subject: object,
        amount: float | None = None,
    ) -> None:
        vehicle = self._plan.rounds[number - 1].vehicle
        self._fault(f"round {number} (vehicle {vehicle}){text}", rule, subject, amount)
        self.faults[-1].stop = number - 1, stop

    def _metres(self, origin: int, goal: int, via: tuple[tuple[float, float], ...] = ()) -> float:
        """Places are numbered as in `travel_times`."""
        if (matrix := self._instance.travel_times) is not None:
            return matrix[origin][goal] * self._instance.speed * (origin != goal)
        a, b = self._places[origin], self._places[goal]
        way = [(a.x, a.y), *via, (b.x, b.y)]
        return sum(map(math.dist, way, way[1:]))

    def _drive(self, number: int, trip: Round) -> DrivenRound:
        instance, fault = self._instance, partial(self._round_fault, number)
        if not 1 <= trip.vehicle <= instance.vehicles:
            fault(
                None,
                f": there is no such vehicle; they are 1 to {instance.vehicles}",
                "vehicles",
                number,
            )
        if (early := self._ready.get(trip.vehicle, 0.0) - trip.depart) > TOLERANCE:
            fault(
                None,
                f" departs {early:.7g} s before its vehicle is ready",
                "refill_time",
                number,
                early,
            )
        at, now, metres, staying = 0, trip.depart, 0.0, 0.0
        for index, stop in enumerate(trip.stops):
            if (goal := self._numbers.get(name := stop.sensor)) is None:
                fault(index, f": sensor {name} is not in the instance", "unknown_sensor", name)
                continue
            if stop.via and instance.travel_times is not None:
                fault(
                    index,
                    f" turns on its way to sensor {name}, which travel_times rules out",
                    "travel_times",
                    name,
                )
            leg, stay = self._metres(at, goal, stop.via), max(0.0, stop.stay)
            if (late := now + leg / instance.speed - stop.start) > TOLERANCE:
                fault(
                    index,
                    f" reaches sensor {name} {late:.7g} s after the start of its stay",
                    "speed",
                    name,
                    late,
                )
            elif stay and (late := late + instance.stop_time) > TOLERANCE:
                fault(
                    index,
                    f" lacks {late:.7g} s of its stop_time at sensor {name}",
                    "stop_time",
                    name,
                    late,
                )
            if stop.stay < 0:
                fault(
                    index,
                    f": the stay at sensor {name} is negative",
                    "negative_stay",
                    name,
                    -stop.stay,
                )
            if stay:
                self._stays[name].append((stop.start, stay))
                self._stops[name, stop.start] = number, index
            at, now, metres, staying = goal, stop.start + stay, metres + leg, staying + stay
        leg = self._metres(at, 0)
        back, metres = now + leg / instance.speed, metres + leg
        travel = metres / instance.speed * instance.travel_power
        charge = staying * instance.charge_power
        self._ready[trip.vehicle] = back + instance.refill_time
        driven = DrivenRound(trip, back, metres, travel, charge)
        self._require_limits(number, driven)
        self._require_shift(number, driven)
        return driven

    def _require_shift(self, number: int, trip: DrivenRound) -> None:
        if (shifts := self._instance.shifts) is None:
            return
        depart = trip.planned.depart
        begun = bisect.bisect_right(shifts, (depart + TOLERANCE, math.inf))
        near = shifts[max(0, begun - 1) : begun + 1]
        outside = min(
            (max(0.0, a - depart) + max(0.0, trip.back - b) for a, b in near), default=None
        )
        if not (begun and trip.back <= shifts[begun - 1][1] + TOLERANCE):
            text = f" is out from {depart:.9g} to {trip.back:.9g} s, which is within no one shift"
            self._round_fault(number, None, text, "shifts", number, outside)

    def _require_limits(self, number: int, trip: DrivenRound) -> None:
        instance = self._instance
        for rule, limit, spent in (
            ("travel_energy", instance.travel_energy, trip.travel_energy),
            ("charge_energy", instance.charge_energy, trip.charge_energy),
            ("total_energy", instance.total_energy, trip.travel_energy + trip.charge_energy),
        ):
            if limit is not None and spent > limit * (1 + TOLERANCE):
                text = f" takes {spent:.7g} J, above {rule} {limit:.7g} J"
                self._round_fault(number, None, text, rule, number, spent - limit)
        refill = instance.refill_time if instance.repeats else 0.0
        if (late := trip.back + refill - instance.horizon) > TOLERANCE:
            what = "is back and refilled" if refill else "is back"
            self._round_fault(
                number, None, f" {what} {late:.7g} s after the horizon", "horizon", number, late
            )

    def _battery(self, sensor: ScheduleSensor) -> Battery:
        stays = sorted(self._stays.get(sensor.id, ()))
        for (start, stay), (later, _) in itertools.pairwise(stays):
            if (overlap := start + stay - later) > TOLERANCE:
                text = f": sensor {sensor.id} is charged twice at once, at {later:.7g} s"
                self._round_fault(
                    *self._stops[sensor.id, later], text, "overlap", sensor.id, overlap
                )
        level = self._instance.energy_of(sensor) - self._instance.floor_of(sensor)
        return Battery(self._instance, sensor, stays, level)

    def _require_life(self) -> None:
        """The earliest outage comes first. What survives two runs survives all."""
        instance, outages = self._instance, []
        for sensor in instance.sensors:
            runs = [self.batteries[sensor.id]]
            if instance.repeats:
                if (
                    lack := (used := runs[0].drain * instance.horizon) - runs[0].received
                ) > TOLERANCE * used:
                    text = f"sensor {sensor.id} gets {lack:.7g} J less than it uses, so the plan cannot repeat"
                    self._fault(text, "repeats", sensor.id, lack)
                runs.append(Battery(instance, sensor, runs[0].stays, runs[0].levels[-1]))
            if sum(run.missed for run in runs) > runs[0].tolerance:
                first, off = runs[0].first_off, sum(run.exact_seconds_off for run in runs)
                if first is None:
                    first = instance.horizon + (runs[-1].first_off or runs[-1].outages[0][0])
                outages.append((first, sensor.id, off))
        for first, name, off in sorted(outages):
            if first >= instance.horizon and instance.final_charge:
                lack = self.batteries[name].missed
                self._fault(
                    f"sensor {name} ends {lack:.7g} J below final_charge",
                    "final_charge",
                    name,
                    lack,
                )
                continue
            self._fault(
                f"sensor {name} runs out at {duration(first, True)}", "battery_min", name, off
            )
            if late := next(
                (start for start, _ in self.batteries[name].stays if start > first), None
            ):
                number, stop = self._stops[name, late]
                self.faults[-1].stop = number - 1, stop
