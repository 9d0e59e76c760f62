"""Rounds that charge sensors and collect their data.

Wei, Sun, Lyu, Han, Shi and Xu, 2018, doi 10.11959/j.issn.1000-436x.2018216.
"""

from wrsnopt.core.problem import Problem
from wrsnopt.problems.charging_rounds.check import check, merge
from wrsnopt.problems.charging_rounds.instance import ChargingRounds, Plan

PROBLEM = Problem(
    name="charging-rounds",
    package=__name__,
    sense="front",
    objective="energy objective and mean delay",
    instance_type=ChargingRounds,
    plan_type=Plan,
    check=check,
    merge=merge,
    own_methods=("auto", "exact", "milp", "search", "es-moac", "nsga2"),
)
