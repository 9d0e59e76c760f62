"""Our own anytime heuristic."""

from wrsnopt.problems.directional_placement.algorithms.portfolio import DirectionalPortfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


def solve(instance: DirectionalPlacement, options: SearchOptions, run: Run) -> None:
    """Exchanges, moves and turns chargers under simulated annealing. It works at any size."""
    DirectionalPortfolio(instance, run).search(options)
