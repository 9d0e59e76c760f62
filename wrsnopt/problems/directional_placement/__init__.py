"""Placement of directional chargers.

Dai, Chen, Xu, Liu, Wu and He, Journal of Software 26(7), 2015.
"""

from typing import TYPE_CHECKING

from wrsnopt.problems.directional_placement.check import check, sensor_rows
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan
from wrsnopt.problems.package import Parts, ProblemPackage

if TYPE_CHECKING:
    from wrsnopt.problems.directional_placement import features, generate, importer, model, plot

    _PARTS: Parts = model, generate, importer, features, plot

PROBLEM = ProblemPackage(
    name="directional-placement",
    package=__name__,
    sense="maximize",
    objective="mean share of demand",
    instance_type=DirectionalPlacement,
    plan_type=DirectionalPlan,
    check=check,
    sensor_rows=sensor_rows,
    discretisation="epsilon",
    own_methods=("auto", "milp", "search", "cdg", "rpdo", "rpro"),
)
