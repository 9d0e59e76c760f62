"""The default method."""

from wrsnopt.core import method
from wrsnopt.core.cooling import SearchOptions
from wrsnopt.core.pacing import Task
from wrsnopt.core.record import Fraction
from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.candidates import Candidates
from wrsnopt.problems.directional_placement.algorithms.portfolio import Portfolio
from wrsnopt.problems.directional_placement.algorithms.shortage import decide_min_share
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement

_EPSILONS = (0.1, 0.02)


class Options(method.Options):
    gap: Fraction = 1e-4
    """The relative gap within which a plan counts as optimal."""


def solve(instance: DirectionalPlacement, options: Options, run: Run) -> None:
    """The best plan of search, with a proven bound on the continuous problem."""
    run.gap = options.gap
    portfolio = Portfolio(instance, run)

    def proving() -> Task:
        yield from portfolio.bounding()
        for epsilon in _EPSILONS:
            candidates = Candidates(portfolio.network, epsilon)
            if run.plan is None and not run.done and not candidates.refusal:
                yield from candidates.enumerating()
                decide_min_share(candidates, run, seconds=run.remaining / 3)

    portfolio.search(SearchOptions(), proving())
