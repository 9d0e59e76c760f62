"""Our own anytime heuristic."""

from wrsnopt.problems.charging_schedule.algorithms.portfolio import search_and_bound
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


def solve(instance: ChargingSchedule, options: SearchOptions, run: Run) -> None:
    """Chooses the visits, their order and their stays by simulated annealing, in continuous time."""
    search_and_bound(instance, options, run, bound_share=0.0)
