"""A plan as points and a line on a map, and back from their table."""

from operator import itemgetter
from typing import Any

from wrsnopt.files.maps import Feature
from wrsnopt.importing.plan_table import PlanTable
from wrsnopt.problems.charging_path.check import sensor_rows
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan


def features(instance: ChargingPath, plan: PathPlan) -> list[Feature]:
    sites = {site.id: site for site in instance.sites}
    stops = [
        Feature(
            [sites[stop.site]],
            {"stop": number, **stop.to_dict(), "charged": "; ".join(stop.charged)},
        )
        for number, stop in enumerate(plan.stops, 1)
    ]
    route = [instance.start, *(sites[stop.site] for stop in plan.stops), instance.end]
    return [*stops, Feature(route, {"stops": len(stops)})]


def plan_from(instance: ChargingPath, table: PlanTable) -> dict[str, Any]:
    """The stops in order of time. Who is charged follows from those, whatever the table says."""
    rows = sorted(
        zip(table.numbers("time").tolist(), table.ids("site"), strict=True), key=itemgetter(0)
    )
    bare = PathPlan.parse({"stops": [{"site": site, "time": time} for time, site in rows]})
    sensors = sensor_rows(instance, bare)
    return {
        "stops": [
            stop.replace(charged=[row["sensor"] for row in sensors if row["stop"] == number])
            for number, stop in enumerate(bare.stops, 1)
        ]
    }
