"""Replays a plan against its instance. Shares no code with the methods."""

from collections import Counter

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.verdict import TOLERANCE, Verdict
from wrsnopt.problems.source_placement.instance import Plan, SourcePlacement


def check(instance: SourcePlacement, plan: Plan) -> Verdict:
    violations = [*_misplaced(instance, plan), *_out_of_range(instance, plan)]
    violations += [
        f"sensor {sensor.id} harvests {power:.7g} W of its demand of {sensor.demand:.7g} W"
        for sensor, power in zip(instance.sensors, harvested(instance, plan).tolist(), strict=True)
        if not power >= sensor.demand * (1 - TOLERANCE)
    ]
    return Verdict(float(sum(source.power for source in plan.sources)), tuple(violations))


def harvested(instance: SourcePlacement, plan: Plan) -> Floats:
    """The watts that reach each sensor."""
    sites = {site.id: site for site in instance.sites}
    x = np.array([sensor.x for sensor in instance.sensors])
    y = np.array([sensor.y for sensor in instance.sensors])
    total = np.zeros(len(x))
    with np.errstate(over="ignore", invalid="ignore"):
        for source in plan.sources:
            if site := sites.get(source.site):
                distance = np.sqrt((x - site.x) ** 2 + (y - site.y) ** 2)
                total += instance.alpha * source.power / (distance + instance.beta) ** 2
    return total


def _misplaced(instance: SourcePlacement, plan: Plan) -> list[str]:
    known = {site.id for site in instance.sites}
    uses = Counter(source.site for source in plan.sources)
    faults = [f"site {site} is not in the instance" for site in uses if site not in known]
    faults += [f"site {site} holds {count} sources" for site, count in uses.items() if count > 1]
    if len(plan.sources) > instance.sources:
        faults.append(f"{len(plan.sources)} sources are placed, but {instance.sources} allowed")
    return faults


def _out_of_range(instance: SourcePlacement, plan: Plan) -> list[str]:
    faults = []
    for source in plan.sources:
        subject = f"the source at {source.site} has power {source.power:.7g} W"
        if source.power < 0:
            faults.append(f"{subject}, below 0")
        elif instance.max_power and source.power > instance.max_power * (1 + TOLERANCE):
            faults.append(f"{subject}, above max_power {instance.max_power:.7g} W")
    return faults
