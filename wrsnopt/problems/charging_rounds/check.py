"""Replays a plan against its instance. Shares no code with the methods."""

import math
from collections import Counter
from collections.abc import Sequence

from wrsnopt.core.fronts import undominated
from wrsnopt.core.instance import once_per_instance
from wrsnopt.core.text import named
from wrsnopt.core.verdict import TOLERANCE, Verdict
from wrsnopt.problems.charging_rounds.instance import ChargingRounds, Cycle, Plan


def check(instance: ChargingRounds, plan: Plan) -> Verdict:
    """The value is each cycle's energy objective and mean delay."""
    faults, points = [] if plan.front else ["the front is empty"], []
    for number, stated in enumerate(plan.front):
        replay = Replay(instance, stated.rounds)
        points.append((replay.energy_objective, replay.mean_delay))
        faults += [f"point {number}: {fault}" for fault in replay.faults]
    return Verdict(tuple(points), tuple(faults))


def merge(instance: ChargingRounds, known: Sequence[Plan], new: Plan | None) -> Plan:
    """The front of them all. The new plan's figures are replaced by those of its replay."""
    cycles = [cycle for plan in known for cycle in plan.front]
    cycles += [Replay(instance, cycle.rounds).cycle() for cycle in (new.front if new else ())]
    points = Plan.model_construct(front=cycles).points
    return Plan(front=tuple(cycles[number] for number in undominated(points)))


class Replay:
    def __init__(self, instance: ChargingRounds, rounds: Sequence[Sequence[str]]) -> None:
        self._instance, self._sensors = instance, _sensors(instance)
        self.faults = _visit_faults(list(self._sensors), rounds)
        self.rounds = [[name for name in visits if name in self._sensors] for visits in rounds]
        self.runs_out = {name: sensor[3] for name, sensor in self._sensors.items()}
        self.ran_out: list[str] = []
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
        fields = {name: getattr(self, name) for name in Cycle.model_fields if name != "duration"}
        return Cycle(duration=self.now, **fields)

    def _drive(self, visits: list[str]) -> float:
        """One round. Returns the energy that its driving takes."""
        instance, driving = self._instance, 0.0
        x, y = instance.station.x, instance.station.y
        self.arrivals.append([])
        self.stays.append([])
        for name in visits:
            to_x, to_y, drain, _, request_time = self._sensors[name]
            leg = math.hypot(to_x - x, to_y - y) / instance.speed
            x, y, driving, self.now = to_x, to_y, driving + leg, self.now + leg
            if self.now > self.runs_out[name] + TOLERANCE:
                self.ran_out.append(name)
            stay = self._stay(self.runs_out[name], drain)
            self.arrivals[-1].append(self.now)
            self.stays[-1].append(stay)
            self._delay += self.now - request_time
            self.now += stay
            self.runs_out[name] += instance.charge_power * stay / drain
            self._total += instance.charge_power * stay / drain
        leg = math.hypot(instance.station.x - x, instance.station.y - y) / instance.speed
        self.now += leg
        return (driving + leg) * instance.travel_power

    def _stay(self, runs_out: float, drain: float) -> float:
        instance, count = self._instance, len(self._sensors)
        power = instance.charge_power
        if instance.charging == "balance-guarded" and power < count * drain:
            return 0.0
        room = instance.battery_max - instance.battery_min - drain * (runs_out - self.now)
        if instance.charging == "full" or count == 1:
            return room / (power - drain)
        behind = (self._total - runs_out) / (count - 1) - runs_out
        return min(room / (power - drain), max(0.0, drain * behind / power))

    def _check_limits(self) -> None:
        for kind, energies in (("travel", self.travel_energies), ("charge", self.charge_energies)):
            limit = getattr(self._instance, f"{kind}_energy")
            self.faults += [
                f"round {number} takes {energy:.7g} J, above {kind}_energy {limit:.7g} J"
                for number, energy in enumerate(energies, 1)
                if energy > limit * (1 + TOLERANCE)
            ]
        self.faults += [f"sensor {name} runs out before its visit" for name in self.ran_out]
        unvisited = set(self.ran_out)
        for name, runs_out in self.runs_out.items():
            if self.now > runs_out + TOLERANCE and name not in unvisited:
                self.ran_out.append(name)
                self.faults.append(f"sensor {name} runs out before the last round ends")


def _visit_faults(sensors: list[str], rounds: Sequence[Sequence[str]]) -> list[str]:
    visits = Counter(name for visits in rounds for name in visits)
    groups = {
        "not in the instance": sorted(visits.keys() - sensors),
        "never visited": [name for name in sensors if name not in visits],
        "visited more than once": [name for name, count in visits.items() if count > 1],
    }
    faults = [f"{named('sensor', names)}: {fault}" for fault, names in groups.items() if names]
    return faults + [f"round {k} is empty" for k, visits in enumerate(rounds, 1) if not visits]


@once_per_instance
def _sensors(instance: ChargingRounds) -> dict[str, tuple[float, float, float, float, float]]:
    """By id: x, y, drain, when it would run out, and its request time."""
    return {
        s.id: (
            s.x,
            s.y,
            s.drain,
            (instance.energy_of(s) - instance.battery_min) / s.drain,
            s.request_time,
        )
        for s in instance.sensors
    }
