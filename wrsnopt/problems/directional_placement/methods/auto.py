"""The default method."""

from wrsnopt.core import method
from wrsnopt.core.cooling import SearchOptions
from wrsnopt.core.record import Fraction
from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.portfolio import Portfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement


class Options(method.Options):
    gap: Fraction = 1e-4
    """The relative gap within which a plan counts as optimal."""
    enough: Fraction = 5e-4
    """Stop early, without that claim, once the bound is final and the gap is this small."""


def solve(instance: DirectionalPlacement, options: Options, run: Run) -> None:
    """The best plan the time allows, with a proven bound on the continuous problem."""
    run.gap = options.gap
    portfolio = Portfolio(instance, run)
    portfolio.search(SearchOptions(), portfolio.certifying(options.enough))
