"""The default method."""

from wrsnopt.problems.charging_path.algorithms.portfolio import ProofOptions, search_and_prove
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.runtime.run import Run

# With more sensors a proof is unlikely, and its share only buys a bound.
_PROVABLE_SENSORS = 200


def solve(instance: ChargingPath, options: ProofOptions, run: Run) -> None:
    """Runs search and exact side by side. Gives the best plan in the time limit, with a proof if it can."""
    share = 0.7 if len(instance.sensors) <= _PROVABLE_SENSORS else 3.0
    search_and_prove(instance, options, run, search_share=share, outlives_proof=True)
