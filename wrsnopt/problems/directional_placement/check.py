"""Replays a plan against its instance. Shares no code with the methods."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.core.walls import passing, wall_segments
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan

_ORDINARY_METRES, _ORDINARY_DEGREES = 0.1, 2.0


def check(instance: DirectionalPlacement, plan: DirectionalPlan) -> Verdict:
    faults, met = list(_misplaced(instance, plan)), shares(instance, plan)
    for k in np.flatnonzero(met < instance.min_share - TOLERANCE).tolist():
        name = instance.sensors[k].id
        text = f"sensor {name} gets a share of {met[k]:.6g}, below min_share"
        faults.append(Violation(text, "min_share", name, instance.min_share - met[k]))
    weights = _sensors(instance)[0][3]
    return Verdict(math.fsum(weights * met) / math.fsum(weights), tuple(faults))


def with_ordinary_errors(instance: DirectionalPlacement) -> DirectionalPlacement | None:
    """As a careful fitter would mount the chargers. None if the instance states its own errors."""
    if instance.position_error or instance.heading_error:
        return None
    turn = min(_ORDINARY_DEGREES, instance.angle / 10)
    slip = min(_ORDINARY_METRES, instance.radius * min(instance.angle, 90) / 4000)
    return instance.model_copy(
        update={"position_error": slip, "heading_error": turn, "min_share": 0.0}
    )


def mounting_details(instance: DirectionalPlacement, plan: DirectionalPlan) -> dict[str, Any]:
    """What a plan that was made for perfect mounting is sure to keep."""
    if (mounted := with_ordinary_errors(instance)) is None:
        return {}
    slip, turn, value = mounted.position_error, mounted.heading_error, check(mounted, plan).value
    note = (
        f"if the chargers are mounted up to {slip:.2g} m and {turn:.2g}° off, the plan is sure to keep {value:.4g}.\n"
        "To plan for such errors, give the instance a position_error and a heading_error."
    )
    return {
        "mounting": {"position_error": slip, "heading_error": turn, "value": value},
        "note": note,
    }


def sensor_rows(instance: DirectionalPlacement, plan: DirectionalPlan) -> list[SensorRow]:
    return [
        {"sensor": s.id, "demand": s.demand, "received": power, "share": min(1.0, power / s.demand)}
        for s, power in zip(instance.sensors, harvested(instance, plan).tolist(), strict=True)
    ]


def _misplaced(instance: DirectionalPlacement, plan: DirectionalPlan) -> Iterator[Violation]:
    placed = len(plan.chargers)
    if placed > instance.chargers:
        text = f"{placed} chargers are placed, but {instance.chargers} allowed"
        yield Violation(text, "chargers", None, placed - instance.chargers)
    for number, c in enumerate(plan.chargers, 1):
        which = f"charger {number} at ({c.x:.9g}, {c.y:.9g})"
        if (beyond := instance.region.beyond(c.x, c.y)) > TOLERANCE:
            yield Violation(f"{which} is outside the region", "region", number, beyond)
        if c.site is not None and c.site not in _sites(instance):
            yield Violation(f"site {c.site} is not in the instance", "unknown_site", c.site)
        elif instance.sites:
            allowed = _sites(instance).values() if c.site is None else [_sites(instance)[c.site]]
            if (away := min(math.dist((c.x, c.y), point) for point in allowed)) > TOLERANCE:
                place = "any site" if c.site is None else f"its site {c.site}"
                yield Violation(f"{which} is not at {place}", "sites", number, away)


def shares(instance: DirectionalPlacement, plan: DirectionalPlan) -> Floats:
    """The part of its demand that each sensor gets."""
    return np.minimum(1.0, harvested(instance, plan) / _sensors(instance)[0][2])


def harvested(instance: DirectionalPlacement, plan: DirectionalPlan) -> Floats:
    """The watts that each sensor is sure to get."""
    (xs, ys, _, _), by_x, sorted_xs = _sensors(instance)
    received, slip, segments = np.zeros(len(xs)), instance.position_error, wall_segments(instance)
    reach = instance.radius + TOLERANCE
    poses = Counter((c.x, c.y, c.heading) for c in plan.chargers)
    poses.update((c.x, c.y, c.heading) for c in instance.installed)
    for (x, y, degrees), count in poses.items():
        first, end = sorted_xs.searchsorted((x - 2 * reach, x + 2 * reach))
        near, heading = by_x[first:end], math.radians(degrees)
        dx, dy = xs[near] - x, ys[near] - y
        distance, ahead = np.hypot(dx, dy), dx * math.cos(heading) + dy * math.sin(heading)
        is_covered = (distance + slip <= reach) & _is_in_beam(instance, distance, ahead)
        near, power = (
            near[is_covered],
            count * instance.alpha / (distance[is_covered] + slip + instance.beta) ** 2,
        )
        received[near] += (
            power * passing(segments, x, y, xs[near], ys[near]) if len(segments) else power
        )
    return received


def _is_in_beam(instance: DirectionalPlacement, distance: Floats, ahead: Floats) -> Bools | bool:
    if instance.angle == 360:
        return True
    half, slip = math.radians(instance.angle / 2 - instance.heading_error), instance.position_error
    if not slip:
        return ahead >= distance * math.cos(half) - TOLERANCE
    sure_half = half - np.arcsin(slip / np.maximum(distance, slip))
    return (
        (distance >= slip) & (sure_half >= 0) & (ahead >= distance * np.cos(sure_half) - TOLERANCE)
    )


@once_per_instance
def _sites(instance: DirectionalPlacement) -> dict[str, tuple[float, float]]:
    return {site.id: (site.x, site.y) for site in instance.sites or ()}


@once_per_instance
def _sensors(instance: DirectionalPlacement) -> tuple[Floats, Ints, Floats]:
    columns = np.array([(s.x, s.y, s.demand, s.weight) for s in instance.sensors]).T.copy()
    by_x = np.argsort(columns[0])
    return columns, by_x, columns[0, by_x]
