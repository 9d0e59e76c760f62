"""Our own anytime heuristic."""

from wrsnopt.problems.directional_placement.algorithms.portfolio import DirectionalPortfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


def solve(instance: DirectionalPlacement, options: SearchOptions, run: Run) -> None:
    """Annealing on the true power model: chargers are exchanged, shifted and turned. Any size."""
    DirectionalPortfolio(instance, run).search(options)
