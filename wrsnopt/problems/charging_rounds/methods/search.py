"""Our own anytime heuristic."""

from wrsnopt.core.cooling import SearchOptions as Options
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_rounds.algorithms.network import open_network
from wrsnopt.problems.charging_rounds.algorithms.portfolio import search
from wrsnopt.problems.charging_rounds.instance import ChargingRounds


def solve(instance: ChargingRounds, options: Options, run: Run) -> None:
    """Annealing over orders and round breaks, towards one trade-off after another. Any size."""
    search(open_network(instance, run), run, options)
