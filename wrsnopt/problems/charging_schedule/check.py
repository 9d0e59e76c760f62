"""Replays a plan against its instance. Shares no code with the methods."""

import itertools
import math
from collections import defaultdict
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
            "lowest_energy": instance.battery_min + min(battery.levels),
            "energy_at_end": instance.battery_min + battery.levels[-1],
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
    found = {
        "lifetime": min(outages, default=instance.horizon),
        "sensors_off": len(outages),
        "seconds_off": math.fsum(b.seconds_off for b in batteries),
        "distance": math.fsum(trip.metres for trip in replay.rounds),
        "delivered": math.fsum(b.received for b in batteries),
        "stored": math.fsum(b.stored for b in batteries),
        "energy_left": math.fsum(instance.battery_min + b.levels[-1] for b in batteries),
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
    return found | {"note": f"{life}\n{energies}"}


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
        top = instance.battery_max - instance.battery_min
        gain = instance.charge_power - sensor.drain
        for start, stay in [*stays, (instance.horizon, 0.0)]:
            now = self.times[-1]
            if (empty_at := now + level / sensor.drain) < start - FREE_OUTAGE * instance.horizon:
                self.outages.append((empty_at, start))
                self._note(empty_at, 0.0)
            level = self._note(start, max(0.0, level - sensor.drain * (start - now)))
            if (wasted := level + gain * stay - top) > 0:
                self.stored -= wasted
                self._note(start + max(0.0, top - level) / gain, top)
            level = self._note(start + stay, min(top, level + gain * stay))
        self.exact_seconds_off = math.fsum(end - begin for begin, end in self.outages)
        self.tolerance = TOLERANCE * instance.battery_max / sensor.drain
        is_off = self.exact_seconds_off > self.tolerance
        self.seconds_off = self.exact_seconds_off if is_off else 0.0
        self.first_off = self._first_off() if is_off else None

    def _note(self, time: float, level: float) -> float:
        self.times.append(time)
        self.levels.append(level)
        return level

    def _first_off(self) -> float:
        """Outages that are only rounding do not count."""
        totals = itertools.accumulate(end - begin for begin, end in self.outages)
        pairs = zip(self.outages, totals, strict=True)
        return next(
            (begin for (begin, _), total in pairs if total > self.tolerance), self.outages[-1][0]
        )


class ScheduleReplay:
    def __init__(self, instance: ChargingSchedule, plan: SchedulePlan) -> None:
        self._instance = instance
        self._sensors = {sensor.id: sensor for sensor in instance.sensors}
        self._stays: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._ready: dict[int, float] = {}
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

    def _drive(self, number: int, trip: Round) -> DrivenRound:
        instance, title = self._instance, f"round {number}"
        if not 1 <= trip.vehicle <= instance.vehicles:
            text = f"{title}: there is no vehicle {trip.vehicle}; they are 1 to {instance.vehicles}"
            self._fault(text, "vehicles", number)
        if (early := self._ready.get(trip.vehicle, 0.0) - trip.depart) > TOLERANCE:
            text = f"{title} departs {early:.7g} s before vehicle {trip.vehicle} is ready"
            self._fault(text, "refill_time", number, early)
        station = at = (instance.station.x, instance.station.y)
        now, metres, staying = trip.depart, 0.0, 0.0
        for stop in trip.stops:
            if (sensor := self._sensors.get(stop.sensor)) is None:
                text = f"{title}: sensor {stop.sensor} is not in the instance"
                self._fault(text, "unknown_sensor", stop.sensor)
                continue
            way = [at, *stop.via, (sensor.x, sensor.y)]
            leg = sum(map(math.dist, way, way[1:]))
            if (late := now + leg / instance.speed - stop.start) > TOLERANCE:
                text = (
                    f"{title} reaches sensor {sensor.id} {late:.7g} s after the start of its stay"
                )
                self._fault(text, "speed", sensor.id, late)
            if stop.stay < 0:
                text = f"{title}: the stay at sensor {sensor.id} is negative"
                self._fault(text, "negative_stay", sensor.id, -stop.stay)
            stay = max(0.0, stop.stay)
            self._stays[sensor.id].append((stop.start, stay))
            at, now, metres, staying = way[-1], stop.start + stay, metres + leg, staying + stay
        leg = math.dist(at, station)
        back, metres = now + leg / instance.speed, metres + leg
        travel = metres / instance.speed * instance.travel_power
        charge = staying * instance.charge_power
        self._ready[trip.vehicle] = back + instance.refill_time
        driven = DrivenRound(trip, back, metres, travel, charge)
        self._require_limits(number, driven)
        return driven

    def _require_limits(self, number: int, trip: DrivenRound) -> None:
        instance = self._instance
        for rule, limit, spent in (
            ("travel_energy", instance.travel_energy, trip.travel_energy),
            ("charge_energy", instance.charge_energy, trip.charge_energy),
            ("total_energy", instance.total_energy, trip.travel_energy + trip.charge_energy),
        ):
            if limit is not None and spent > limit * (1 + TOLERANCE):
                text = f"round {number} takes {spent:.7g} J, above {rule} {limit:.7g} J"
                self._fault(text, rule, number, spent - limit)
        refill = instance.refill_time if instance.repeats else 0.0
        if (late := trip.back + refill - instance.horizon) > TOLERANCE:
            what = "is back and refilled" if refill else "is back"
            self._fault(
                f"round {number} {what} {late:.7g} s after the horizon", "horizon", number, late
            )

    def _battery(self, sensor: ScheduleSensor) -> Battery:
        stays = sorted(self._stays.get(sensor.id, ()))
        for (start, stay), (later, _) in itertools.pairwise(stays):
            if (overlap := start + stay - later) > TOLERANCE:
                text = f"sensor {sensor.id} is charged twice at once, at {later:.7g} s"
                self._fault(text, "overlap", sensor.id, overlap)
        level = self._instance.energy_of(sensor) - self._instance.battery_min
        return Battery(self._instance, sensor, stays, level)

    def _require_life(self) -> None:
        """The earliest outage comes first. What survives two runs survives all."""
        instance, outages = self._instance, []
        for sensor in instance.sensors:
            runs = [self.batteries[sensor.id]]
            if instance.repeats:
                if (
                    lack := (used := sensor.drain * instance.horizon) - runs[0].received
                ) > TOLERANCE * used:
                    text = f"sensor {sensor.id} gets {lack:.7g} J less than it uses, so the plan cannot repeat"
                    self._fault(text, "repeats", sensor.id, lack)
                runs.append(Battery(instance, sensor, runs[0].stays, runs[0].levels[-1]))
            if (off := sum(run.exact_seconds_off for run in runs)) > runs[0].tolerance:
                first = runs[0].first_off
                if first is None:
                    first = instance.horizon + (runs[-1].first_off or runs[-1].outages[0][0])
                outages.append((first, sensor.id, off))
        for first, name, off in sorted(outages):
            self._fault(
                f"sensor {name} runs out at {duration(first, True)}", "battery_min", name, off
            )
