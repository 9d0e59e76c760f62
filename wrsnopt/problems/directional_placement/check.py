"""Replays a plan against its instance. Shares no code with the methods."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.instance import once_per_instance
from wrsnopt.core.verdict import TOLERANCE, Verdict
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, Plan


def check(instance: DirectionalPlacement, plan: Plan) -> Verdict:
    region, faults = instance.region, []
    if len(plan.chargers) > instance.chargers:
        faults.append(f"{len(plan.chargers)} chargers are placed, but {instance.chargers} allowed")
    faults += [
        f"charger {number} at ({c.x:.9g}, {c.y:.9g}) is outside the region"
        for number, c in enumerate(plan.chargers, 1)
        if max(region.x_min - c.x, c.x - region.x_max, region.y_min - c.y, c.y - region.y_max)
        > TOLERANCE
    ]
    met = shares(instance, plan)
    faults += [
        f"sensor {instance.sensors[k].id} gets a share of {met[k]:.6g}, below min_share"
        for k in np.flatnonzero(met < instance.min_share - TOLERANCE).tolist()
    ]
    weights = _sensors(instance)[0][3]
    return Verdict(math.fsum(weights * met) / math.fsum(weights), tuple(faults))


def shares(instance: DirectionalPlacement, plan: Plan) -> Floats:
    """The part of its demand that each sensor gets."""
    (xs, ys, demands, _), by_x, sorted_xs = _sensors(instance)
    received, edge = np.zeros(len(xs)), math.cos(math.radians(instance.angle) / 2)
    reach = instance.radius + TOLERANCE
    for charger in plan.chargers:
        first, end = sorted_xs.searchsorted((charger.x - 2 * reach, charger.x + 2 * reach))
        near, heading = by_x[first:end], math.radians(charger.heading)
        dx, dy = xs[near] - charger.x, ys[near] - charger.y
        distance, ahead = np.hypot(dx, dy), dx * math.cos(heading) + dy * math.sin(heading)
        is_covered = (distance <= reach) & (ahead >= distance * edge - TOLERANCE)
        received[near[is_covered]] += instance.alpha / (distance[is_covered] + instance.beta) ** 2
    return np.minimum(1.0, received / demands)


@once_per_instance
def _sensors(instance: DirectionalPlacement) -> tuple[Floats, Ints, Floats]:
    columns = np.array([(s.x, s.y, s.demand, s.weight) for s in instance.sensors]).T.copy()
    by_x = np.argsort(columns[0])
    return columns, by_x, columns[0, by_x]
