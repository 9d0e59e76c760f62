"""Our own anytime heuristic."""

from wrsnopt.core.cooling import SearchOptions as Options
from wrsnopt.core.run import Run
from wrsnopt.problems.source_placement.algorithms.portfolio import Portfolio
from wrsnopt.problems.source_placement.instance import SourcePlacement


def solve(instance: SourcePlacement, options: Options, run: Run) -> None:
    """Annealing over sets of sites, at any size, with a Lagrangian lower bound."""
    with Portfolio(instance, run) as portfolio:
        portfolio.work(search=1.0, options=options)
