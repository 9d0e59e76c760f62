"""A plan as points on a map, and back from their table."""

from typing import Any

from wrsnopt.files.maps import Feature
from wrsnopt.importing.plan_table import PlanTable
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan


def features(instance: DirectionalPlacement, plan: DirectionalPlan) -> list[Feature]:
    """With all digits, because a sensor may lie exactly on a beam's edge."""
    return [
        Feature([charger], {"charger": number, "heading": charger.heading}, decimals=14)
        for number, charger in enumerate(plan.chargers, 1)
    ]


def plan_from(_: DirectionalPlacement, table: PlanTable) -> dict[str, Any]:
    rows = zip(table.numbers("heading").tolist(), table.positions().tolist(), strict=True)
    return {"chargers": [{"x": x, "y": y, "heading": heading} for heading, (x, y) in rows]}
