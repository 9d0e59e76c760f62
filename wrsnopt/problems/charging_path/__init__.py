"""A charging path among moving sensors.

Niu, Jia and Li, 2023, doi 10.11959/j.issn.2096-3750.2023.00364.
"""

from wrsnopt.core.problem import Problem
from wrsnopt.problems.charging_path.check import check
from wrsnopt.problems.charging_path.instance import ChargingPath, Plan

PROBLEM = Problem(
    name="charging-path",
    package=__name__,
    sense="maximize",
    objective="weight charged",
    instance_type=ChargingPath,
    plan_type=Plan,
    check=check,
    discretisation="slot",
    own_methods=("auto", "exact", "milp", "search", "lpa", "greedy", "random"),
)
