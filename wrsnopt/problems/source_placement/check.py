"""Replays a plan against its instance. Shares no code with the methods."""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.verdict import TOLERANCE, SensorRow, Verdict, Violation
from wrsnopt.core.walls import passing, wall_segments
from wrsnopt.problems.source_placement.instance import SourcePlacement, SourcePlan

_FEW_SENSORS = 200


def check(instance: SourcePlacement, plan: SourcePlan) -> Verdict:
    violations = [*_misplaced(instance, plan), *_out_of_range(instance, plan)]
    received = harvested(instance, plan, up_to_demand=not violations)
    violations += [
        Violation(
            f"sensor {sensor.id} harvests {power:.7g} W of its demand of {sensor.demand:.7g} W",
            "demand",
            sensor.id,
            sensor.demand - power,
        )
        for sensor, power in zip(instance.sensors, received.tolist(), strict=True)
        if not power >= sensor.demand * (1 - TOLERANCE)
    ]
    return Verdict(float(sum(source.power for source in plan.sources)), tuple(violations))


def harvested(instance: SourcePlacement, plan: SourcePlan, up_to_demand: bool = False) -> Floats:
    """The watts that reach each sensor. With `up_to_demand`, a surplus may be left out."""
    sites = {site.id: site for site in instance.sites}
    x = np.array([sensor.x for sensor in instance.sensors])
    y = np.array([sensor.y for sensor in instance.sensors])
    z = np.array([sensor.z for sensor in instance.sensors])
    placed = [(sites[source.site], source.power) for source in plan.sources if source.site in sites]
    senders = [(at.x, at.y, at.z, power) for at, power in placed]
    senders += [(source.x, source.y, source.z, source.power) for source in instance.installed]
    total, segments = np.zeros(len(x)), wall_segments(instance)
    with np.errstate(over="ignore", invalid="ignore"):
        if not len(segments):
            for from_x, from_y, from_z, power in senders:
                distance = np.sqrt((x - from_x) ** 2 + (y - from_y) ** 2 + (z - from_z) ** 2)
                total += instance.alpha * power / (distance + instance.beta) ** 2
            return total
        # Long ways cross many walls and bring little, so the short ones are added first.
        enough = np.array([s.demand if up_to_demand else np.inf for s in instance.sensors])
        span = np.hypot(np.ptp(x), np.ptp(y)) if len(x) > _FEW_SENSORS else 0.0
        for near, far in itertools.pairwise(np.unique([0, span / 16, span / 8, span / 4, np.inf])):
            wanting = np.flatnonzero(~(total >= enough))
            for from_x, from_y, from_z, power in senders:
                distance = np.hypot(x[wanting] - from_x, y[wanting] - from_y)
                is_in_ring = (near <= distance) & (distance < far)
                some = wanting[is_in_ring]
                spans = np.hypot(distance[is_in_ring], z[some] - from_z) + instance.beta
                left = passing(segments, from_x, from_y, x[some], y[some])
                total[some] += instance.alpha * power / spans**2 * left
    return total


def sensor_rows(instance: SourcePlacement, plan: SourcePlan) -> list[SensorRow]:
    return [
        {
            "sensor": s.id,
            "demand": s.demand,
            "received": power,
            "share": power / s.demand if s.demand else None,
        }
        for s, power in zip(instance.sensors, harvested(instance, plan).tolist(), strict=True)
    ]


def _misplaced(instance: SourcePlacement, plan: SourcePlan) -> Iterator[Violation]:
    known = {site.id for site in instance.sites}
    uses, placed = Counter(source.site for source in plan.sources), len(plan.sources)
    for site in uses:
        if site not in known:
            yield Violation(f"site {site} is not in the instance", "unknown_site", site)
    for site, count in uses.items():
        if count > 1:
            yield Violation(f"site {site} holds {count} sources", "shared_site", site, count - 1)
    if placed > instance.sources:
        text = f"{placed} sources are placed, but {instance.sources} allowed"
        yield Violation(text, "sources", None, placed - instance.sources)


def _out_of_range(instance: SourcePlacement, plan: SourcePlan) -> Iterator[Violation]:
    for source in plan.sources:
        text, most = (
            f"the source at {source.site} has power {source.power:.7g} W",
            instance.max_power,
        )
        if source.power < 0:
            yield Violation(f"{text}, below 0", "negative_power", source.site, -source.power)
        elif most and source.power > most * (1 + TOLERANCE):
            text += f", above max_power {most:.7g} W"
            yield Violation(text, "max_power", source.site, source.power - most)
