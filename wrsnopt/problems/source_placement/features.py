"""A plan as points on a map."""

from wrsnopt.files.maps import Feature
from wrsnopt.problems.source_placement.instance import Plan, SourcePlacement


def features(instance: SourcePlacement, plan: Plan) -> list[Feature]:
    sites = {site.id: site for site in instance.sites}
    return [Feature([sites[source.site]], source.to_dict()) for source in plan.sources]
