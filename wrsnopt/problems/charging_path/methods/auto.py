"""The default method."""

from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.portfolio import ProofOptions as Options
from wrsnopt.problems.charging_path.algorithms.portfolio import search_and_prove
from wrsnopt.problems.charging_path.instance import ChargingPath

# With more sensors a proof is unlikely, and its share only buys a bound.
_PROVABLE_SENSORS = 200


def solve(instance: ChargingPath, options: Options, run: Run) -> None:
    """The best plan the time allows, proven where it can be: search and exact side by side."""
    share = 0.7 if len(instance.sensors) <= _PROVABLE_SENSORS else 3.0
    search_and_prove(instance, options, run, search_share=share, outlives_proof=True)
