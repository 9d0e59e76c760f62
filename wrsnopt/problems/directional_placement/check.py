"""Replays a plan against its instance. Shares no code with the methods."""

import math
from collections.abc import Iterator

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.instance import once_per_instance
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan


def check(instance: DirectionalPlacement, plan: DirectionalPlan) -> Verdict:
    faults, met = list(_misplaced(instance, plan)), shares(instance, plan)
    for k in np.flatnonzero(met < instance.min_share - TOLERANCE).tolist():
        name = instance.sensors[k].id
        text = f"sensor {name} gets a share of {met[k]:.6g}, below min_share"
        faults.append(Violation(text, "min_share", name, instance.min_share - met[k]))
    weights = _sensors(instance)[0][3]
    return Verdict(math.fsum(weights * met) / math.fsum(weights), tuple(faults))


def sensor_rows(instance: DirectionalPlacement, plan: DirectionalPlan) -> list[SensorRow]:
    return [
        {"sensor": s.id, "demand": s.demand, "received": power, "share": min(1.0, power / s.demand)}
        for s, power in zip(instance.sensors, harvested(instance, plan).tolist(), strict=True)
    ]


def _misplaced(instance: DirectionalPlacement, plan: DirectionalPlan) -> Iterator[Violation]:
    box, placed = instance.region, len(plan.chargers)
    if placed > instance.chargers:
        text = f"{placed} chargers are placed, but {instance.chargers} allowed"
        yield Violation(text, "chargers", None, placed - instance.chargers)
    for number, c in enumerate(plan.chargers, 1):
        beyond = max(box.x_min - c.x, c.x - box.x_max, box.y_min - c.y, c.y - box.y_max)
        if beyond > TOLERANCE:
            text = f"charger {number} at ({c.x:.9g}, {c.y:.9g}) is outside the region"
            yield Violation(text, "region", number, beyond)


def shares(instance: DirectionalPlacement, plan: DirectionalPlan) -> Floats:
    """The part of its demand that each sensor gets."""
    return np.minimum(1.0, harvested(instance, plan) / _sensors(instance)[0][2])


def harvested(instance: DirectionalPlacement, plan: DirectionalPlan) -> Floats:
    """The watts that reach each sensor."""
    (xs, ys, _, _), by_x, sorted_xs = _sensors(instance)
    received, edge = np.zeros(len(xs)), math.cos(math.radians(instance.angle) / 2)
    reach = instance.radius + TOLERANCE
    for charger in plan.chargers:
        first, end = sorted_xs.searchsorted((charger.x - 2 * reach, charger.x + 2 * reach))
        near, heading = by_x[first:end], math.radians(charger.heading)
        dx, dy = xs[near] - charger.x, ys[near] - charger.y
        distance, ahead = np.hypot(dx, dy), dx * math.cos(heading) + dy * math.sin(heading)
        is_covered = (distance <= reach) & (ahead >= distance * edge - TOLERANCE)
        received[near[is_covered]] += instance.alpha / (distance[is_covered] + instance.beta) ** 2
    return received


@once_per_instance
def _sensors(instance: DirectionalPlacement) -> tuple[Floats, Ints, Floats]:
    columns = np.array([(s.x, s.y, s.demand, s.weight) for s in instance.sensors]).T.copy()
    by_x = np.argsort(columns[0])
    return columns, by_x, columns[0, by_x]
