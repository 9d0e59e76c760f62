"""Replays a plan against its instance. Shares no code with the methods."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from wrsnopt.core.text import counted, duration
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.problems.charging_schedule.instance import (
    FREE_OUTAGE,
    ChargingSchedule,
    Round,
    SchedulePlan,
    ScheduleSensor,
)

_EMPTY = 0.01
"""Of the usable range."""
_MOST_SPARE = 1.0
MEASURES = {
    "lifetime": "lifetime (s)",
    "sensors_off": "sensors that went off",
    "seconds_off": "seconds off",
    "distance": "distance (m)",
    "delivered": "delivered (J)",
    "stored": "stored (J)",
    "energy_left": "energy left (J)",
}


def check(instance: ChargingSchedule, plan: SchedulePlan) -> Verdict:
    """The value is the energy of driving, plus the cost of outages."""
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


def describe(instance: ChargingSchedule, plan: SchedulePlan) -> dict[str, Any]:
    """The field's usual measures. The lifetime is the first outage, or else the horizon."""
    replay = ScheduleReplay(instance, plan)
    batteries = replay.batteries.values()
    outages = [b.first_off for b in batteries if b.first_off is not None]
    found: dict[str, Any] = {
        "lifetime": min([*outages, instance.horizon]),
        "sensors_off": len(outages),
        "seconds_off": math.fsum(b.seconds_off for b in batteries),
        "distance": math.fsum(trip.metres for trip in replay.rounds),
        "delivered": math.fsum(b.received for b in batteries),
        "stored": math.fsum(b.stored for b in batteries),
        "energy_left": math.fsum(b.floor + b.levels[-1] for b in batteries),
    }
    if outages:
        life = (
            f"lifetime {duration(found['lifetime'])}; {counted(len(outages), 'sensor')} went off, "
            f"for {duration(found['seconds_off'])} in all"
        )
    elif instance.repeats:
        life = f"no sensor ever goes off, if the plan runs again every {duration(instance.horizon)}"
    else:
        life = f"no sensor goes off: the lifetime is the whole {duration(instance.horizon)}"
    energies = (
        f"distance {found['distance']:,.1f} m, {found['delivered']:,.0f} J delivered, "
        f"of which {found['stored']:,.0f} J stored, {found['energy_left']:,.0f} J left in the sensors"
    )
    found["sensors_empty"] = sum(b.levels[-1] < _EMPTY * b.top and b.drain > 0 for b in batteries)
    found["spare_drain"] = _spare_drain(instance, replay)
    return found | {"note": "\n".join([life, energies, *_margins(instance, found)])}


def _margins(instance: ChargingSchedule, found: dict[str, Any]) -> Iterator[str]:
    if (spare := found["spare_drain"]) is not None:
        more = f"{math.floor(1000 * spare + 0.01) / 10:g}%" + " or more" * (spare == _MOST_SPARE)
        yield f"the plan survives drains that are {more} higher; drain_error sets a margin"
    if not instance.repeats:
        empty = counted(found["sensors_empty"], "sensor")
        yield f"{empty} will end empty; final_charge sets what must be left"


def _spare_drain(instance: ChargingSchedule, replay: "ScheduleReplay") -> float | None:
    """The share by which all stated drains may rise, with no sensor off before the horizon. None if one is.

    Each sensor lowers it by Newton's method, until no span since a full battery asks for more than it gets.
    """
    factor, horizon = 1 + _MOST_SPARE, instance.horizon
    for sensor in (sensor for sensor in instance.sensors if sensor.drain):
        battery = replay.batteries[sensor.id]
        if battery.first_off is not None and battery.first_off < horizon:
            return None
        stays, end = battery.stays, horizon * (1 + instance.repeats)
        if instance.repeats:
            stays = stays + [(start + horizon, stay) for start, stay in stays]
            factor = min(factor, battery.received / (sensor.drain * horizon))
        while True:
            drain, since, supply, least = sensor.drain * factor, 0.0, battery.levels[0], math.inf
            for start, stay in [*stays, (end, 0.0)]:
                least = min(least, supply / (start - since) if start > since else math.inf)
                supply += instance.charge_power * stay
                if supply - drain * (start + stay - since) > battery.top:
                    since, supply = start + stay, battery.top
            if least >= drain * (1 - 1e-9):
                break
            factor = least / sensor.drain
    return max(factor - 1, instance.drain_error)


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
        self.stays, self.times, self.levels = stays, [0.0], [level]
        self.received = instance.charge_power * math.fsum(stay for _, stay in stays)
        """The joules that the vehicles sent, also those that a full battery wasted."""
        self.stored = self.received
        self.outages: list[tuple[float, float]] = []
        self.floor, self.drain = instance.floor_of(sensor), instance.drain_of(sensor)
        self.top = top = instance.full_of(sensor) - self.floor
        drain, horizon, gain = self.drain, instance.horizon, instance.charge_power - self.drain
        self._missed: list[float] = []
        """The joules of each outage."""
        for start, stay in [*stays, (horizon, 0.0)]:
            now = self.times[-1]
            if drain and (empty_at := now + level / drain) < start - FREE_OUTAGE * horizon:
                self._go_off(empty_at, start, drain)
                self._note(empty_at, 0.0)
            level = self._note(start, max(0.0, level - drain * (start - now)))
            if (wasted := level + gain * stay - top) > 0:
                self.stored -= wasted
                self._note(start + max(0.0, top - level) / gain, top)
            level = self._note(start + stay, min(top, level + gain * stay))
        if reserve := instance.final_charge * top:
            beyond = max(drain, reserve / horizon)
            if (reserve - level) / beyond > FREE_OUTAGE * horizon:
                self._go_off(horizon + level / beyond, horizon + reserve / beyond, beyond)
        self.exact_seconds_off = math.fsum(end - begin for begin, end in self.outages)
        self.missed, self.tolerance = math.fsum(self._missed), TOLERANCE * instance.full_of(sensor)
        is_off = self.missed > self.tolerance
        self.seconds_off = self.exact_seconds_off if is_off else 0.0
        self.first_off = self._first_off() if is_off else None

    def _go_off(self, begin: float, end: float, drain: float) -> None:
        self.outages.append((begin, end))
        self._missed.append(drain * (end - begin))

    def _note(self, time: float, level: float) -> float:
        self.times.append(time)
        self.levels.append(level)
        return level

    def _first_off(self) -> float:
        """Outages that are only rounding do not count."""
        totals = itertools.accumulate(self._missed)
        pairs = zip(self.outages, totals, strict=True)
        return next(
            (begin for (begin, _), total in pairs if total > self.tolerance), self.outages[-1][0]
        )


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
        if instance.outage_cost is not None:
            self.cost += instance.outage_cost * math.fsum(
                s.weight * self.batteries[s.id].exact_seconds_off for s in instance.sensors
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
