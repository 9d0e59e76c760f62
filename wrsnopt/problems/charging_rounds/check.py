"""Replays a plan against its instance. Shares no code with the methods."""

import math
from collections import Counter
from collections.abc import Sequence

from wrsnopt.core.fronts import FrontPoint, chosen, undominated
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.text import named
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.problems.charging_rounds.instance import ChargingRounds, Cycle, RoundsPlan


def check(instance: ChargingRounds, plan: RoundsPlan) -> Verdict:
    """The value is each cycle's energy objective and mean delay."""
    faults, points = [] if plan.front else [Violation("the front is empty", "empty_front")], []
    for number, stated in enumerate(plan.front):
        replay = Replay(instance, stated.rounds)
        points.append(FrontPoint(replay.energy_objective, replay.mean_delay))
        faults += [fault.at_point(number) for fault in replay.faults]
    return Verdict(tuple(points), tuple(faults))


def sensor_rows(
    instance: ChargingRounds, plan: RoundsPlan, point: int | str = "knee"
) -> list[SensorRow]:
    """In one cycle of the front. An energy below battery_min means that the sensor ran out."""
    if not plan.front:
        return []
    replay = Replay(instance, plan.front[chosen(check(instance, plan).value, point)].rounds)
    visits = {
        name: (number, arrival, stay)
        for number, stops in enumerate(
            zip(replay.rounds, replay.arrivals, replay.stays, strict=True), 1
        )
        for name, arrival, stay in zip(*stops, strict=True)
    }
    rows: list[SensorRow] = []
    for sensor in instance.sensors:
        number, arrival, stay = visits.get(sensor.id, (None, None, 0.0))
        energy, delivered = instance.energy_of(sensor), instance.charge_power * stay
        rows.append(
            {
                "sensor": sensor.id,
                "round": number,
                "arrival": arrival,
                "delay": None if arrival is None else arrival - sensor.request_time,
                "stay": stay,
                "energy_on_arrival": None if arrival is None else energy - sensor.drain * arrival,
                "received": delivered,
                "energy_at_end": energy + delivered - sensor.drain * replay.now,
            }
        )
    return rows


def merge(
    instance: ChargingRounds, known: Sequence[RoundsPlan], new: RoundsPlan | None
) -> RoundsPlan:
    """The front of them all. The new plan's figures are replaced by those of its replay."""
    cycles = [cycle for plan in known for cycle in plan.front]
    cycles += [Replay(instance, cycle.rounds).cycle() for cycle in (new.front if new else ())]
    points = RoundsPlan.model_construct(front=cycles).points
    return RoundsPlan(front=tuple(cycles[number] for number in undominated(points)))


class Replay:
    def __init__(self, instance: ChargingRounds, rounds: Sequence[Sequence[str]]) -> None:
        self._instance, self._sensors = instance, _sensors(instance)
        self.faults = _visit_faults(list(self._sensors), rounds)
        self.rounds = [[name for name in visits if name in self._sensors] for visits in rounds]
        self.runs_out = {name: sensor[3] for name, sensor in self._sensors.items()}
        self.ran_out: dict[str, float] = {}
        """The sensors that do, each with the seconds that it lacks."""
        self._total = math.fsum(self.runs_out.values())
        self.now = self._delay = 0.0
        self.arrivals: list[list[float]] = []
        self.stays: list[list[float]] = []
        self.travel_energies = [self._drive(visits) for visits in self.rounds]
        self.charge_energies = [instance.charge_power * sum(stays) for stays in self.stays]
        self._check_limits()
        delivered = sum(self.charge_energies)
        spent = delivered + sum(self.travel_energies)
        carried = len(rounds) * (instance.travel_energy + instance.charge_energy)
        useful, whole = (
            (delivered, spent) if instance.energy_objective == "efficiency" else (spent, carried)
        )
        self.energy_objective = useful / whole if whole else 0.0
        self.mean_delay = self._delay / len(self._sensors)

    def cycle(self) -> Cycle:
        return Cycle(
            rounds=tuple(map(tuple, self.rounds)),
            energy_objective=self.energy_objective,
            mean_delay=self.mean_delay,
            duration=self.now,
            arrivals=tuple(map(tuple, self.arrivals)),
            stays=tuple(map(tuple, self.stays)),
            travel_energies=tuple(self.travel_energies),
            charge_energies=tuple(self.charge_energies),
        )

    def _drive(self, visits: list[str]) -> float:
        """One round. Returns the energy that its driving takes."""
        instance, driving = self._instance, 0.0
        x, y = instance.station.x, instance.station.y
        self.arrivals.append([])
        self.stays.append([])
        for name in visits:
            to_x, to_y, drain, first_end, request_time, room = self._sensors[name]
            leg = math.hypot(to_x - x, to_y - y) / instance.speed
            x, y, driving, self.now = to_x, to_y, driving + leg, self.now + leg
            if self.now > self.runs_out[name] + TOLERANCE:
                self.ran_out[name] = self.now - self.runs_out[name]
            room += drain * (self.now - (self.runs_out[name] - first_end))
            stay = self._stay(self.runs_out[name], drain, room)
            self.arrivals[-1].append(self.now)
            self.stays[-1].append(stay)
            self._delay += self.now - request_time
            self.now += stay
            self.runs_out[name] += instance.charge_power * stay / drain
            self._total += instance.charge_power * stay / drain
        leg = math.hypot(instance.station.x - x, instance.station.y - y) / instance.speed
        self.now += leg
        return (driving + leg) * instance.travel_power

    def _stay(self, runs_out: float, drain: float, room: float) -> float:
        instance, count = self._instance, len(self._sensors)
        power = instance.charge_power
        if instance.charging == "balance-guarded" and power < count * drain:
            return 0.0
        if instance.charging == "full" or count == 1:
            return room / (power - drain)
        behind = (self._total - runs_out) / (count - 1) - runs_out
        return min(room / (power - drain), max(0.0, drain * behind / power))

    def _check_limits(self) -> None:
        for rule, limit, energies in (
            ("travel_energy", self._instance.travel_energy, self.travel_energies),
            ("charge_energy", self._instance.charge_energy, self.charge_energies),
        ):
            for number, energy in enumerate(energies, 1):
                if energy > limit * (1 + TOLERANCE):
                    text = f"round {number} takes {energy:.7g} J, above {rule} {limit:.7g} J"
                    self.faults.append(Violation(text, rule, number, energy - limit))
        self.faults += [self._outage(name, "its visit") for name in self.ran_out]
        for name, runs_out in self.runs_out.items():
            if self.now > runs_out + TOLERANCE and name not in self.ran_out:
                self.ran_out[name] = self.now - runs_out
                self.faults.append(self._outage(name, "the last round ends"))

    def _outage(self, name: str, moment: str) -> Violation:
        joules = self.ran_out[name] * self._sensors[name][2]
        return Violation(f"sensor {name} runs out before {moment}", "battery_min", name, joules)


def _visit_faults(sensors: list[str], rounds: Sequence[Sequence[str]]) -> list[Violation]:
    visits = Counter(name for visits in rounds for name in visits)
    groups = {
        ("unknown_sensor", "not in the instance"): sorted(visits.keys() - sensors),
        ("no_visit", "never visited"): [name for name in sensors if name not in visits],
        ("repeated_visit", "visited more than once"): [name for name in visits if visits[name] > 1],
    }
    faults = [
        Violation(f"{named('sensor', names)}: {text}", rule, ", ".join(names), len(names))
        for (rule, text), names in groups.items()
        if names
    ]
    empty = (number for number, stops in enumerate(rounds, 1) if not stops)
    return faults + [Violation(f"round {k} is empty", "empty_round", k) for k in empty]


@once_per_instance
def _sensors(instance: ChargingRounds) -> dict[str, tuple[float, ...]]:
    """By id: x, y, drain, when it would run out, its request time, and the room in its battery at first."""
    return {
        s.id: (
            s.x,
            s.y,
            s.drain,
            (instance.energy_of(s) - instance.battery_min) / s.drain,
            s.request_time,
            instance.battery_max - instance.energy_of(s),
        )
        for s in instance.sensors
    }
