"""The paper's CDG: Algorithms 1 to 4."""

from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.baseline import offer
from wrsnopt.problems.directional_placement.algorithms.candidates import RingOptions as Options
from wrsnopt.problems.directional_placement.algorithms.candidates import candidates_of
from wrsnopt.problems.directional_placement.algorithms.greedy import greedy
from wrsnopt.problems.directional_placement.algorithms.network import open_network
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement


def solve(instance: DirectionalPlacement, options: Options, run: Run) -> None:
    """The paper's method: greedy over the complete candidates, with power rounded down."""
    network = open_network(instance, run)
    candidates = candidates_of(network, options, run)
    shares = candidates.shares()
    chosen = greedy(network, shares, run, repeats=True)
    run.note_discrete(objective=network.mean_share(shares[:, chosen].sum(axis=1)))
    offer(network, candidates.poses[chosen], run)
