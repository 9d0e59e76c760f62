"""A plan as points on a map."""

from wrsnopt.files.maps import Feature
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, Plan


def features(instance: DirectionalPlacement, plan: Plan) -> list[Feature]:
    return [
        Feature([charger], {"charger": number, "heading": charger.heading})
        for number, charger in enumerate(plan.chargers, 1)
    ]
