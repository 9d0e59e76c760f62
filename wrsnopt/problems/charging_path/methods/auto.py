"""The default method."""

from wrsnopt.problems.charging_path.algorithms.portfolio import ProofOptions, search_and_prove
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.runtime.run import Run

# With more sensors a proof is unlikely, and its share only buys a bound.
_PROVABLE_SENSORS = 200


def solve(instance: ChargingPath, options: ProofOptions, run: Run) -> None:
    """The best plan the time allows, proven where it can be: search and exact side by side."""
    share = 0.7 if len(instance.sensors) <= _PROVABLE_SENSORS else 3.0
    search_and_prove(instance, options, run, search_share=share, outlives_proof=True)
