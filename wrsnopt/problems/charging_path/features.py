"""A plan as points and a line on a map."""

from wrsnopt.files.maps import Feature
from wrsnopt.problems.charging_path.instance import ChargingPath, Plan


def features(instance: ChargingPath, plan: Plan) -> list[Feature]:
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
