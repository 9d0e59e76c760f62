"""Compiled enumeration with pruning."""

from wrsnopt.core.errors import warn
from wrsnopt.core.method import Options
from wrsnopt.problems.charging_rounds.algorithms.network import open_network
from wrsnopt.problems.charging_rounds.algorithms.portfolio import MOST_PROVABLE, search
from wrsnopt.problems.charging_rounds.instance import ChargingRounds
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


def solve(instance: ChargingRounds, options: Options, run: Run) -> None:
    """The whole front, by enumeration with bounds. Practical up to about 13 sensors."""
    network = open_network(instance, run)
    if len(network) > MOST_PROVABLE:
        warn(f"with more than {MOST_PROVABLE} sensors, exact only searches and proves nothing")
    search(network, run, SearchOptions(), proof_share=8.0)
