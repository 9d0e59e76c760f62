"""Of plans with equal value, finds one that loses less when it is mounted a little off."""

from collections.abc import Iterator
from contextlib import contextmanager

from wrsnopt.problems.directional_placement.algorithms.annealing import PoseAnnealer
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.problems.directional_placement.check import with_ordinary_errors
from wrsnopt.problems.directional_placement.instance import DirectionalPlan
from wrsnopt.runtime.pacing import complete
from wrsnopt.runtime.run import Run

_TIME_SHARE, _MOST_SECONDS = 0.02, 0.5
_MOVES, _MOVES_IF_ALL_ARE_MET, _MOST_MOVES = 100, 3000, 30_000
"""The first two are for each charger. While demands are unmet, most moves would lose value."""


@contextmanager
def loosened_afterwards(network: DirectionalNetwork, run: Run[DirectionalPlan]) -> Iterator[None]:
    """The phase that solves. It leaves a little time to loosen its plan."""
    mounted = with_ordinary_errors(network.instance)
    reserve = min(_MOST_SECONDS, _TIME_SHARE * run.remaining) if mounted else 0.0
    with run.phase("solve", run.remaining - reserve):
        yield
    run.timed_out |= run.remaining <= reserve
    if mounted and (plan := run.plan) and (moves := _moves(run)) and not run.expired:
        with run.phase("loosen"):
            used = mounted.model_copy(update={"chargers": len(plan.chargers)})
            annealer = PoseAnnealer(DirectionalNetwork(used), run)
            try:
                complete(run, annealer.loosening(network, network.poses(plan), moves))
            finally:
                run.prefer(network.plan(annealer.best_poses))


def _moves(run: Run[DirectionalPlan]) -> int:
    count = len(run.plan.chargers) if run.plan else 0
    if run.objective == 1:
        return min(_MOST_MOVES, count * _MOVES_IF_ALL_ARE_MET)
    return count * _MOVES if count * _MOVES <= _MOST_MOVES else 0
