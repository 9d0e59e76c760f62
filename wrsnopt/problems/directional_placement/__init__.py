"""Placement of directional chargers.

Dai, Chen, Xu, Liu, Wu and He, Journal of Software 26(7), 2015.
"""

from wrsnopt.core.problem import Problem
from wrsnopt.problems.directional_placement.check import check
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, Plan

PROBLEM = Problem(
    name="directional-placement",
    package=__name__,
    sense="maximize",
    objective="mean share of demand",
    instance_type=DirectionalPlacement,
    plan_type=Plan,
    check=check,
    discretisation="epsilon",
    own_methods=("auto", "milp", "search", "cdg", "rpdo", "rpro"),
)
