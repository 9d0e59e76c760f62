"""Compiled label setting in continuous time."""

from wrsnopt.problems.charging_path.algorithms.portfolio import ProofOptions, search_and_prove
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.runtime.run import Run


def solve(instance: ChargingPath, options: ProofOptions, run: Run) -> None:
    """The continuous-time optimum, by labels with Lagrangian bounds. Any stop leaves a valid bound."""
    search_and_prove(instance, options, run, search_share=0.15, outlives_proof=False)
