"""A plan as a work order for each vehicle and as lines on a map, and back from the work order."""

import itertools
import math
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.instance import Point
from wrsnopt.core.text import quoted
from wrsnopt.files.maps import Feature
from wrsnopt.importing.plan_table import PlanTable
from wrsnopt.problems.charging_schedule.check import DrivenRound, ScheduleReplay
from wrsnopt.problems.charging_schedule.instance import (
    ChargingSchedule,
    SchedulePlan,
    ScheduleSensor,
)

_ACTIONS = ("leave", "turn", "charge", "return")


def features(instance: ChargingSchedule, plan: SchedulePlan) -> list[Feature]:
    """Vehicle by vehicle, in order of time. Each vehicle counts its own rounds."""
    sensors = {sensor.id: sensor for sensor in instance.sensors}
    rounds = sorted(ScheduleReplay(instance, plan).rounds, key=lambda trip: trip.planned.vehicle)
    steps, lines = [], []
    for vehicle, own in itertools.groupby(rounds, lambda trip: trip.planned.vehicle):
        for number, trip in enumerate(own, 1):
            names = {"vehicle": vehicle, "round": number}
            order = _work_order(instance, sensors, trip)
            steps += [Feature([place], names | row, decimals=13) for place, row in order]
            figures = {"depart": trip.planned.depart, "back": trip.back, "distance": trip.metres}
            energies = {"travel_energy": trip.travel_energy, "charge_energy": trip.charge_energy}
            lines.append(Feature([place for place, _ in order], names | figures | energies))
    return steps + lines


def _work_order(
    instance: ChargingSchedule, sensors: dict[str, ScheduleSensor], trip: DrivenRound
) -> list[tuple[Any, dict[str, Any]]]:
    def row(
        action: str, time: float, sensor: str | None = None, stay: float = 0.0
    ) -> dict[str, Any]:
        whole = max(0, round(time))
        clock = f"day {whole // 86_400 + 1} {whole // 3600 % 24:02}:{whole // 60 % 60:02}:{whole % 60:02}"
        energy = instance.charge_power * stay
        return {
            "action": action,
            "sensor": sensor,
            "clock": clock,
            "time": time,
            "stay": stay,
            "energy": energy,
        }

    now = trip.planned.depart
    order: list[tuple[Any, dict[str, Any]]] = [(instance.station, row("leave", now))]
    for stop in trip.planned.stops:
        for x, y in stop.via:
            now += math.hypot(x - order[-1][0].x, y - order[-1][0].y) / instance.speed
            order.append((Point(x=x, y=y), row("turn", now)))
        order.append((sensors[stop.sensor], row("charge", stop.start, stop.sensor, stop.stay)))
        now = stop.start + stop.stay
    return [*order, (instance.station, row("return", trip.back))]


def plan_from(_: ChargingSchedule, table: PlanTable) -> dict[str, Any]:
    """The rows of a vehicle are read in their order. Each of its rounds begins with a row "leave"."""
    actions = [action.casefold() for action in table.ids("action")]
    vehicles, times = table.numbers("vehicle").tolist(), table.numbers("time").tolist()
    charges = table.rows_where([action == "charge" for action in actions])
    stops = zip(charges.ids("sensor"), charges.numbers("stay").tolist(), strict=True)
    turns = iter(table.rows_where([action == "turn" for action in actions]).positions().tolist())
    rounds, under_way = [], dict[float, tuple[list[Any], list[Any]]]()
    for row, (action, vehicle, time) in enumerate(zip(actions, vehicles, times, strict=True)):
        if action not in _ACTIONS:
            raise InputError(
                f"{table.place(row, 'action')}: must be {', '.join(_ACTIONS)}; not {quoted(action)}"
            )
        if action == "leave":
            under_way[vehicle] = [], []
            rounds.append({"vehicle": vehicle, "depart": time, "stops": under_way[vehicle][0]})
        elif vehicle not in under_way:
            raise InputError(
                f"{table.place(row, 'action')}: vehicle {vehicle:g} has not left the station; keep each "
                "vehicle's rows in order of time"
            )
        elif action == "turn":
            under_way[vehicle][1].append(next(turns))
        elif action == "charge":
            (sensor, stay), (made, via) = next(stops), under_way[vehicle]
            made.append({"sensor": sensor, "start": time, "stay": stay, "via": via})
            under_way[vehicle] = made, []
        else:
            del under_way[vehicle]
    return {"rounds": sorted(rounds, key=lambda trip: trip["depart"])}
