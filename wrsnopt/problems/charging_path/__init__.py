"""A charging path among moving sensors.

Niu, Jia and Li, 2023, doi 10.11959/j.issn.2096-3750.2023.00364.
"""

from typing import TYPE_CHECKING

from wrsnopt.problems.charging_path.check import check, sensor_rows
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan
from wrsnopt.problems.package import Parts, ProblemPackage

if TYPE_CHECKING:
    from wrsnopt.problems.charging_path import features, generate, importer, model, plot

    _PARTS: Parts = model, generate, importer, features, plot

PROBLEM = ProblemPackage(
    name="charging-path",
    package=__name__,
    sense="maximize",
    objective="weight charged",
    instance_type=ChargingPath,
    plan_type=PathPlan,
    check=check,
    sensor_rows=sensor_rows,
    discretisation="slot",
    own_methods=("auto", "exact", "milp", "search", "lpa", "greedy", "random"),
)
