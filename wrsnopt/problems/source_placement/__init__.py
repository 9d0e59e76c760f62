"""RF source placement with power setting.

Ge, Xu, Liu, Chi and Qiu, Journal of Software 30(Suppl. 1), 2019.
"""

from wrsnopt.core.problem import Problem
from wrsnopt.problems.source_placement.check import check
from wrsnopt.problems.source_placement.instance import Plan, SourcePlacement

PROBLEM = Problem(
    name="source-placement",
    package=__name__,
    sense="minimize",
    objective="total power (W)",
    instance_type=SourcePlacement,
    plan_type=Plan,
    check=check,
    own_methods=("auto", "exact", "milp", "search", "swap", "ga", "random"),
)
