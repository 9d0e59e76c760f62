"""Our own anytime heuristic."""

from wrsnopt.core.cooling import SearchOptions as Options
from wrsnopt.core.pacing import share_time
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.annealing import searching
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.instance import ChargingPath


def solve(instance: ChargingPath, options: Options, run: Run) -> None:
    """Ruin and recreate under annealing, in continuous time, at any size."""
    network = open_network(instance, run)
    run.prove_bound(network.total_weight)
    with run.phase("solve"):
        share_time(run, {searching(network, run, options): 1.0 for _ in range(run.threads)})
