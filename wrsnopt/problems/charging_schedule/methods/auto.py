"""The default method."""

from wrsnopt.core.method import Options
from wrsnopt.problems.charging_schedule.algorithms.portfolio import search_and_bound
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


def solve(instance: ChargingSchedule, options: Options, run: Run) -> None:
    """Runs search beside a bound on all plans. Gives the best plan in the time limit, with a proof if it can."""
    search_and_bound(instance, SearchOptions(), run, bound_share=0.5)
