"""Our own anytime heuristic."""

from wrsnopt.core.cooling import SearchOptions as Options
from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.portfolio import Portfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement


def solve(instance: DirectionalPlacement, options: Options, run: Run) -> None:
    """Annealing on the true power model: chargers are exchanged, shifted and turned. Any size."""
    Portfolio(instance, run).search(options)
