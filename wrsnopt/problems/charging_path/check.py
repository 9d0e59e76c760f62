"""Replays a plan against its instance. Shares no code with the methods."""

import math
from collections.abc import Iterator

import numpy as np

from wrsnopt.core.arrays import Bools, Floats
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan, Stop


def check(instance: ChargingPath, plan: PathPlan) -> Verdict:
    numbers = {site.id: number for number, site in enumerate(instance.sites)}
    faults = [
        Violation(f"site {s.site} is not in the instance", "unknown_site", s.site)
        for s in plan.stops
        if s.site not in numbers
    ]
    stops = [stop for stop in plan.stops if stop.site in numbers]
    sites = [numbers[stop.site] for stop in stops]
    faults += [
        Violation(f"there is no charger {k}; they are 1 to {instance.chargers}", "chargers", k)
        for k in plan.chargers
        if not 1 <= k <= instance.chargers
    ]
    paths: dict[int, list[tuple[Stop, int]]] = {}
    for stop, site in zip(stops, sites, strict=True):
        paths.setdefault(stop.charger, []).append((stop, site))
    if idle := next((k for k in range(1, instance.chargers + 1) if k not in paths), None):
        paths[idle] = []
    for charger, path in sorted(paths.items()):
        faults += _late_arrivals(instance, path, f"charger {charger}: " * (len(paths) > 1))
    charged = in_range(instance, sites, np.array([stop.time for stop in stops]))
    rows = {sensor.id: row for row, sensor in enumerate(instance.sensors)}
    faults += [
        Violation(
            f"sensor {name} is not in range of {stop.site} at {stop.time:.9g} s", "radius", name
        )
        for column, stop in enumerate(stops)
        for name in stop.charged
        if name not in rows or not charged[rows[name], column]
    ]
    weights = (instance.sensors[row].weight for row in np.flatnonzero(charged.any(axis=1)).tolist())
    return Verdict(math.fsum(weights), tuple(faults))


def sensor_rows(instance: ChargingPath, plan: PathPlan) -> list[SensorRow]:
    """With the first stop that charges each sensor, if any does."""
    numbers = {site.id: number for number, site in enumerate(instance.sites)}
    known = [(k, stop) for k, stop in enumerate(plan.stops, 1) if stop.site in numbers]
    is_team = instance.chargers > 1
    if is_team:
        known.sort(key=lambda item: item[1].time)
    times = np.array([stop.time for _, stop in known])
    charged = in_range(instance, [numbers[stop.site] for _, stop in known], times)
    rows: list[SensorRow] = []
    for sensor, stops in zip(instance.sensors, charged, strict=True):
        rows.append({"sensor": sensor.id, "weight": sensor.weight, "charged": bool(stops.any())})
        rows[-1] |= dict.fromkeys(("stop", "site", "time", *["charger"] * is_team))
        if stops.any():
            number, stop = known[stops.argmax()]
            rows[-1] |= {"stop": number, "site": stop.site, "time": stop.time}
            rows[-1] |= {"charger": stop.charger} if is_team else {}
    return rows


def in_range(instance: ChargingPath, sites: list[int], times: Floats) -> Bools:
    """[sensor, stop]: whether the stop charges the sensor."""
    places = np.array([complex(instance.sites[k].x, instance.sites[k].y) for k in sites])
    fixes, first, last = _tracks(instance)
    charged = (times >= first[:, None] - TOLERANCE) & (times <= last[:, None] + TOLERANCE)
    for row in np.flatnonzero(charged.any(axis=1)).tolist():
        charged[row] &= (
            np.abs(np.interp(times, *fixes[row]) - places) <= instance.radius + TOLERANCE
        )
    return charged


@once_per_instance
def _tracks(instance: ChargingPath) -> tuple[list[tuple[Floats, np.ndarray]], Floats, Floats]:
    """Each track as times and complex positions; then all the first times, and all the last."""
    tables = (np.array(sensor.track).T.copy() for sensor in instance.sensors)
    fixes = [(t, x + 1j * y) for t, x, y in tables]
    return fixes, np.array([t[0] for t, _ in fixes]), np.array([t[-1] for t, _ in fixes])


def _late_arrivals(
    instance: ChargingPath, path: list[tuple[Stop, int]], who: str
) -> Iterator[Violation]:
    """Places are numbered as in `travel_times`."""
    at, free = 0, 0.0
    for stop, site in path:
        arrival = free + _travel(instance, at, site + 1, stop.time - free)
        if arrival > stop.time + TOLERANCE:
            text = f"the stop at {stop.site} is at {stop.time:.9g} s, before arrival at {arrival:.9g} s"
            yield Violation(who + text, "arrival", stop.site, arrival - stop.time)
        at, free = site + 1, stop.time + instance.stay_at(instance.sites[site])
    arrival = free + _travel(instance, at, len(instance.sites) + 1, instance.horizon - free)
    if arrival > instance.horizon + TOLERANCE:
        text = (
            f"the end is reached at {arrival:.9g} s, after the horizon of {instance.horizon:.9g} s"
        )
        yield Violation(who + text, "horizon", None, arrival - instance.horizon)


def _travel(instance: ChargingPath, origin: int, goal: int, allowed: float) -> float:
    """The direct time if that is quick enough, or else the least by way of other sites."""
    if instance.travel_times is None:
        a = instance.sites[origin - 1] if origin else instance.start
        b = instance.sites[goal - 1] if goal <= len(instance.sites) else instance.end
        return math.hypot(a.x - b.x, a.y - b.y) / instance.speed
    if instance.travel_times[origin][goal] <= allowed + TOLERANCE:
        return instance.travel_times[origin][goal]
    matrix = np.array(instance.travel_times)
    stays = np.array([math.inf, *map(instance.stay_at, instance.sites), math.inf])
    best = matrix[origin]
    while ((via := ((best + stays)[:, None] + matrix).min(axis=0)) < best).any():
        best = np.minimum(best, via)
    return float(best[goal])
