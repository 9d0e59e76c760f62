"""The default method."""

from wrsnopt.core.method import Options
from wrsnopt.core.record import Fraction
from wrsnopt.problems.directional_placement.algorithms.portfolio import DirectionalPortfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run


class CertifyingOptions(Options):
    gap: Fraction = 1e-4
    """The relative gap within which a plan counts as optimal."""
    enough: Fraction = 5e-4
    """Stop early when the bound is final and the gap is this small. The plan is then not called optimal."""


def solve(instance: DirectionalPlacement, options: CertifyingOptions, run: Run) -> None:
    """The best plan the time allows, with a proven bound on the continuous problem."""
    run.gap = options.gap
    portfolio = DirectionalPortfolio(instance, run)
    portfolio.search(SearchOptions(), portfolio.certifying(options.enough))
